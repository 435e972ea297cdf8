#lang racket
;; A required file that cannot be read, and that no rule needs, loses nothing.
(require redex/reduction-semantics "parts/prose.rkt")
(define-language L (n ::= natural))
(test-equal (redex-match? L n 1) #t)
