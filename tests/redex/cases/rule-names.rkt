#lang racket
(require redex/reduction-semantics)
(define-language L (e ::= natural (s e)) (E ::= hole (s E)))
(define r
  (reduction-relation L #:domain e
    (--> 0 1 zero) (--> 1 2) (--> 2 3 "two" (computed-name (term (from 2))))))
(test-equal (for/list ([n 3]) (apply-reduction-relation/tag-with-names r n)) '((("zero" 1)) ((#f 2)) (("(from 2)" 3))))
(test-equal (apply-reduction-relation/tag-with-names (context-closure r L E) '(s 0)) '(("zero" (s 1))))
(define (first-name relation n) (caar (apply-reduction-relation/tag-with-names relation n)))
(test-equal (first-name r 0) "zero")
