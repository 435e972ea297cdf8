#lang racket
;; Runs a model under Redex, and writes down what it does. The arguments are the files for the plan and the findings.
(require json redex/reduction-semantics)

(match-define (vector plan-file findings-file) (current-command-line-arguments))
(define plan (with-input-from-file plan-file read-json))
(define-namespace-anchor anchor)
(current-namespace (namespace-anchor->empty-namespace anchor))
(current-command-line-arguments (vector))
(current-output-port (open-output-nowhere))

;; `(require redex)` needs a display, so a module whose windows do nothing stands in for it. The model is compiled
;; afresh against that.
(define windows
  '(traces traces/ps stepper stepper/seed show-derivations derivation/ps reduction-steps-cutoff initial-font-size
    initial-char-width default-pretty-printer pretty-print-parameters dark-pen-color dark-brush-color dark-text-color
    light-pen-color light-brush-color light-text-color term-node? term-node-children term-node-parents term-node-labels
    term-node-expr term-node-color term-node-x term-node-y term-node-width term-node-height term-node-set-color!
    term-node-set-red! term-node-set-position!))
(define (stand-in path)
  (define (is? name) (equal? path (collection-file-path name "redex" #:fail (λ (_) #f))))
  (cond [(is? "gui.rkt")
         `(module gui racket/base
            (provide ,@windows)
            ,@(for/list ([name windows]) `(define ,name (make-keyword-procedure void))))]
        [(is? "main.rkt")
         '(module main racket/base
            (require redex/reduction-semantics redex/pict redex/gui)
            (provide (all-from-out redex/reduction-semantics redex/pict redex/gui)))]
        [else #f]))
(define (opens-windows? path)
  (and (file-exists? path)
       (member (path->string (normalize-path path)) (hash-ref plan 'files))
       (regexp-match? #px"\\((traces|stepper|show-derivations)" (file->string path))))
(let ([load-compiled (current-load/use-compiled)])
  (current-load/use-compiled
   (λ (path name)
     (cond [(stand-in path) => (λ (form) (unless (pair? name) (eval (datum->syntax #'here form))))]
           [(opens-windows? path) (parameterize ([current-load-relative-directory (path-only path)]) ((current-load) path name))]
           [else (load-compiled path name)]))))

;; The value, or the message of an error as a box, or 'slow.
(define (attempt seconds run)
  (define custodian (make-custodian))
  (define outcome 'slow)
  (custodian-limit-memory custodian (* 1024 1024 1024))
  (define (caught) (with-handlers ([(λ (_) #t) (λ (it) (box (if (exn? it) (exn-message it) (~s it))))]) (list (run))))
  (sync/timeout seconds (parameterize ([current-custodian custodian]) (thread (λ () (set! outcome (caught))))))
  (custodian-shutdown-all custodian)
  outcome)

;; Reads and evaluates a text inside a module, where the prefix `redex:` gives Redex's own forms.
(define (inside file text)
  (parameterize ([current-namespace (module->namespace `(file ,file))])
    (namespace-require '(prefix redex: redex/reduction-semantics))
    (namespace-require '(prefix racket: racket/base))
    (eval (read (open-input-string text)))))

;; A term as a table's template, or #f if it is none.
(define (template t)
  (cond [(list? t) (let ([items (map template t)]) (and (andmap values items) (~a items)))]
        [(equal? t (term hole)) "hole"]
        [(symbol? t) (~a "'|" (regexp-replace* #rx"[|\\\\]" (symbol->string t) "\\\\&") "|")]
        [(or (exact-integer? t) (boolean? t)) (~s t)]
        [(string? t) (and (regexp-match? #px"^[[:print:]]*$" t) (~s t))]
        [else #f]))

;; A table's numbers are integers.
(define (rounded t)
  (cond [(list? t) (map rounded t)] [(rational? t) (exact-round t)] [(number? t) 0] [else t]))

(define (samples probe)
  (define (made text) (with-handlers ([exn:fail? (λ (_) #f)]) (inside (hash-ref probe 'file) text)))
  (define run (made (hash-ref probe 'run)))
  (define generators (filter-map made (hash-ref probe 'generators)))
  (random-seed 1)
  (define inputs
    (for*/list ([round (if (and run (pair? generators)) (hash-ref plan 'count) 0)]
                [generate (in-value (list-ref generators (modulo round (length generators))))]
                [input (in-value (attempt 1 (λ () (rounded (generate (+ 1 (random 4)))))))]
                #:when (and (pair? input) (template (car input))))
      (car input)))
  (for/list ([input (remove-duplicates inputs)])
    (hash-set (match (attempt 2 (λ () (run input)))
                [(box message) (hasheq 'error message)]
                [(list (app template (? string? value))) (hasheq 'value value)]
                [_ (hasheq)])
              'inputs (map template input))))

(define log (open-output-string))
(define file (hash-ref plan 'file))
(define (stopped run) (match (attempt #f run) [(box message) message] ['slow "it ran out of memory"] [_ #f]))
(define findings
  (parameterize ([current-error-port log])
    (match (stopped (λ () (dynamic-require `(file ,file) #f)))
      [#f (let* ([run-module (λ (name) (dynamic-require `(submod (file ,file) ,(string->symbol name)) #f))]
                 [stops (append (for/list ([name (hash-ref plan 'submodules)]) (stopped (λ () (run-module name))))
                                (for/list ([call (hash-ref plan 'calls)]) (stopped (λ () (inside file call)))))])
            (hasheq 'log (get-output-string log) 'stops (filter values stops) 'samples (map samples (hash-ref plan 'probes))))]
      [message (hasheq 'failure message)])))
(with-output-to-file findings-file (λ () (write-json findings)))
