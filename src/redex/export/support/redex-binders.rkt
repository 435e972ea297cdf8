(define (same? a b)
  (or (equal? a b) (alpha-equivalent? binding-language a b)))

(define (subst body . pairs)
  (term-let ([((any_variable any_value) ...) pairs])
    (term (substitute ,body (any_variable any_value) ...) #:lang binding-language)))
