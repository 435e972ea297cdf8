#lang racket
(require redex/reduction-semantics)
;; The metafunction comes from an included file.
(define-language L (n ::= natural))
(include "parts/next.rktl")
(define red (reduction-relation L (--> (go n) (next n))))
(test--> red (term (go 1)) 2)
