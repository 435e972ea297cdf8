#lang racket
;; A union keeps the aliases that either language gives a nonterminal.
(require redex/reduction-semantics)
(define-language A (t u ::= left))
(define-language B (t w ::= right))
(define-union-language U A B)
(test-equal (redex-match? U w (term right)) #t)
