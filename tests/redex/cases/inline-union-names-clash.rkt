#lang racket
;; Unnamed rules of two inline relations need different made-up names.
(require redex/reduction-semantics)
(define-language L)
(define r (union-reduction-relations (reduction-relation L (--> 0 1)) (reduction-relation L (--> 1 2))))
(test-->> r 0 2)
