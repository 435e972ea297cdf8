#lang racket
;; judgment-holds gives one element for each distinct result of the judgment.
(require redex/reduction-semantics)
(define-language L)
(define-judgment-form L #:mode (edge O O) [(edge a 5)] [(edge b 5)])
(test-equal (apply + (judgment-holds (edge any natural) natural)) 10)
