#lang racket
;; An extended judgment keeps both rules of one name.
(require redex/reduction-semantics)
(define-language L)
(define-judgment-form L #:mode (old I) [--- "base" (old 1)])
(define-extended-judgment-form L old #:mode (new I) [--- "base" (new 2)])
(test-judgment-holds (new 1))
(test-judgment-holds (new 2))
