#lang racket
;; A judgment used as a relation stops at a result outside its input contract.
(require redex/reduction-semantics)
(define-language L (n ::= natural) (out ::= n halt))
(define-judgment-form L #:mode (next I O) #:contract (next n out) [(next 1 0)] [(next 0 halt)])
(test-equal (apply-reduction-relation* next 1) '(halt))
