#lang racket
;; A fresh name must differ from what earlier premises of the rule produced.
(require redex/reduction-semantics)
(define-language L (x ::= variable-not-otherwise-mentioned))
(define-metafunction L [(library) (use tmp)])
(define r (reduction-relation L (--> go (bind tmp any) (where any (library)) (fresh tmp))))
(test--> r (term go) (term (bind tmp1 (use tmp))))
