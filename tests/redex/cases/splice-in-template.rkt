#lang racket
;; (~@ ...) splices in a template.
(require redex/reduction-semantics)
(define-language L)
(define-metafunction L [(spread (any_k any_v) ...) ((~@ any_k any_v) ...)])
(test-equal (term (spread (a 1) (b 2))) (term (a 1 b 2)))
