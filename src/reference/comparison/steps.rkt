#lang racket
;; Reads lists `(module (relation state) ...)`, and prints a line for each state: its steps, or the message of an error.
(require racket/sandbox redex/reduction-semantics)

;; For one state.
(define-values (seconds megabytes) (values 60 1000))

(define (with-holes t)
  (cond [(eq? t 'hole) (term hole)]
        [(list? t) (map with-holes t)]
        [else t]))

(for* ([batch (in-port)] [question (cdr batch)])
  (define module (string->path (car batch)))
  ;; A name that the module needs for something else is exported with a prime.
  (define (exported name)
    (dynamic-require module (string->symbol (~a name "′")) (λ () (dynamic-require module name))))
  (displayln
   (with-handlers ([(λ (_) #t) (λ (raised) (~s (if (exn? raised) (exn-message raised) (~a raised))))])
     (define-values (show relation) (values (exported 'show) (exported (car question))))
     (with-limits seconds megabytes
       (show (apply-reduction-relation/tag-with-names relation (with-holes (cadr question)))))))
  (flush-output))
