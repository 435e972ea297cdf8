#lang racket
(require redex/reduction-semantics redex/benchmark (submod "parts/counter.rkt" extra))
(define-rewrite skip (+ n 1) ==> (+ n 2) #:context (define-metafunction) #:variables (n) #:exactly-once)
(define-rewrite again (+ n 2) ==> (+ n 3) #:variables (n))
(define-rewrite/compose both skip again)
(include/rewrite "parts/counter.rkt" skipping both)
(require (submod "." skipping))
(test-equal (list (term (next 0)) other last-one) '(3 2 9))
