#lang racket
;; In define-relation a where binds for the conjuncts written before it.
(require redex/reduction-semantics)
(define-language L)
(define-relation L
  [(nested ())]
  [(nested (any)) (nested any_inner) (where any_inner any)])
(test-equal (term (nested (()))) #t)
