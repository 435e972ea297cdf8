#lang racket
(require redex/reduction-semantics)
(provide next other)
(define-language L)
(define-metafunction L [(next natural) ,(+ (term natural) 1)] [(next stop) (stop 1)])
(define other (+ 1 1))
(module+ extra (provide last-one) (define last-one (term (next 8))))
