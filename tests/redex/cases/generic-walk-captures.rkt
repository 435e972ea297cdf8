#lang racket
;; A metafunction that walks lists generically must see binders renamed apart, as in Redex.
(require redex/reduction-semantics)
(define-language L
  (x ::= variable-not-otherwise-mentioned)
  (e ::= x natural (e e) (fn (x) e))
  #:binding-forms (fn (x) e #:refers-to x))
(default-language L)
(define-metafunction L
  [(put x x any) any]
  [(put (any_part ...) x any) ((put any_part x any) ...)]
  [(put any_atom x any) any_atom])
(test-equal (term (put (fn (a) (a b)) b a)) (term (fn (c) (c a))))
(test-equal (term (put (fn (a) a) a 1)) (term (fn (a) a)))
