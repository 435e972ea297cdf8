#lang racket
;; The third part of a fresh sequence gives each new name its own stem.
(require redex/reduction-semantics)
(define-language L (x ::= variable))
(define r (reduction-relation L (--> (x ...) (x_new ...) (fresh ((x_new ...) (x ...) (x ...))))))
(test--> r (term (p q)) (term (p1 q1)))
