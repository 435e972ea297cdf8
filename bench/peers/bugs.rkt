#lang racket
;; racket bugs.rkt plant FAMILY N FILE     writes the example model with bug N of Redex's benchmark; 0 plants none
;; racket bugs.rkt search FAMILY N TERM    confirms a counterexample, then gives Redex's two generators 4 s each

(define seconds 4)
(define (folder family) (if (equal? family "stlc") "stlc+lists" family))
(define (bug-file family number)
  (collection-file-path (~a family "-" number ".rkt") "redex" "benchmark" "models" (folder family)))

(define (forms-of file)
  (parameterize ([read-accept-reader #t])
    (match (call-with-input-file file read)
      [`(module ,_ ,_ (#%module-begin ,forms ...)) forms])))

;; The form with each part that fits `from` replaced. `rest`, as a tail of `from`, stands for anything.
(define (rewritten form from to once?)
  (define done? #f)
  (let visit ([part form])
    (cond [(or (and once? done?) (not (pair? part))) part]
          [(and (eq? to 'rest) (equal? (car part) (car from))) (set! done? #t) (cdr part)]
          [(equal? part from) (set! done? #t) to]
          [else (let ([head (visit (car part))]) (cons head (visit (cdr part))))])))

(define (plant family number file)
  (define model (forms-of (collection-file-path (~a (folder family) ".rkt") "redex" "examples")))
  (define buggy
    (match (and (not (equal? number "0")) (assq 'define-rewrite (forms-of (bug-file family number))))
      [#f model]
      [`(define-rewrite ,_ ,from ==> ,to #:context (,context) ,options ...)
       (define (holds? form) (match form [(or (cons (== context) _) `(define ,_ (,(== context) . ,_))) #t] [_ #f]))
       (for/list ([form model])
         (if (holds? form) (rewritten form from to (memq '#:once-only options)) form))]))
  (when (and (equal? buggy model) (not (equal? number "0"))) (error 'plant "the bug changed nothing"))
  (with-output-to-file file #:exists 'truncate (λ () (displayln "#lang racket") (for-each writeln buggy))))

(define (search family number counterexample)
  (define (part module name) (dynamic-require `(submod ,(bug-file family number) generators ,module) name))
  (define check (part 'check-mod 'check))
  (define (breaks? term) (with-handlers ([exn:fail? (λ (_) #t)]) (not (check term))))
  (unless (or (not counterexample) (breaks? counterexample)) (display "DISAGREES; "))
  (for ([generator '(adhoc-mod typed-mod)] [name '("grammar" "typed")])
    (define generate (part generator 'generate))
    (define start (current-inexact-milliseconds))
    (random-seed 1)
    (define worker (thread (λ () (let again () (unless (breaks? (generate)) (again))))))
    (printf "~a ~a  " name
            (if (sync/timeout seconds worker) (~a (exact-round (- (current-inexact-milliseconds) start)) " ms") "none"))
    (kill-thread worker)))

(module+ main
  (match (current-command-line-arguments)
    [(vector "plant" family number file) (plant family number file)]
    [(vector "search" family number term) (search family number (read (open-input-string term)))]))
