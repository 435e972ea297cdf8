#lang racket
;; Runs a model under Redex, and writes down what it does. The arguments are the files for the plan and the findings.
(require json redex/reduction-semantics)

(match-define (vector plan-file findings-file) (current-command-line-arguments))
(define plan (with-input-from-file plan-file read-json))
(define-namespace-anchor anchor)
(current-namespace (namespace-anchor->empty-namespace anchor))
(current-command-line-arguments (vector))
(current-output-port (open-output-nowhere))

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
