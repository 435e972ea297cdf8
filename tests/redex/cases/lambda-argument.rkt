#lang racket
(require redex/reduction-semantics)
(define-language L)
(define-metafunction L [(squares natural) ,(build-list (term natural) (λ (i) (* i i)))])
(define-metafunction L [(down any) ,(sort (term any) (λ (a b) (> a b)))])
(test-equal (term (squares 3)) '(0 1 4))
(test-equal (term (down (1 2))) '(2 1))
