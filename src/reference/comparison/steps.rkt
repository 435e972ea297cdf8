#lang racket
;; Reads lists `(module (relation state) ...)`, and prints a line for each state: its steps, or the message of an error.
(require redex/reduction-semantics)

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
     ((exported 'show)
      (apply-reduction-relation/tag-with-names (exported (car question)) (with-holes (cadr question))))))
  (flush-output))
