#lang racket
;; A relation over any number of terms must not make the whole import fail.
(require redex/reduction-semantics)
(define-language L)
(define-relation L all-differ ⊆ any × ... [(all-differ any_!_ ...)])
(test-equal (judgment-holds (all-differ 1 2 3)) #t)
(test-equal (judgment-holds (all-differ 1 2 1)) #f)
