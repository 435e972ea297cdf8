#lang racket
;; A new name may be spelt like a keyword.
(require redex/reduction-semantics)
(define-language L (e ::= top t1))
(define-metafunction L [(new any any_like) ,(variable-not-in (term any) (term any_like))])
(test-equal (term ((new () top) (new (top) top) (new (t) t) (new (a a1 ab2) a) (new (|| |1|) ||))) '(top top1 t1 a3 |2|))
(test-equal (variables-not-in '(t) '(t t top)) '(t1 t2 top))
(define-metafunction L [(apart variable-not-otherwise-mentioned) ,(variable-not-in '(t) (term variable-not-otherwise-mentioned))])
(test-equal (term (apart t)) 't1)
