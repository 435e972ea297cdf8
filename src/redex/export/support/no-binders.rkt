;; The table declares no binders.
(define (same? a b)
  (equal? a b))

(define (canonical t)
  t)
