#lang racket
;; Of two equal names under `shadow`, the first binds.
(require redex/reduction-semantics)
(define-language L
  (x ::= variable-not-otherwise-mentioned)
  (e ::= x natural (e e ...) (fn (x ...) e) (both x x e))
  #:binding-forms (fn (x ...) e #:refers-to (shadow x ...)) (both x_1 x_2 e #:refers-to (shadow x_1 x_2)))
(define r
  (reduction-relation L
    (--> ((fn (x ..._n) e) e_arg ..._n) (substitute e [x e_arg] ...))
    (--> ((both x_1 x_2 e) e_1 e_2) (substitute e [x_1 e_1] [x_2 e_2]))))
(test--> r (term ((fn (a a) a) 1 2)) 1)
(test--> r (term ((both a a a) 1 2)) 1)
(test-equal (alpha-equivalent? L '(fn (a a) a) '(fn (b c) b)) #t)
(test-equal (alpha-equivalent? L '(fn (a a) a) '(fn (b c) c)) #f)
