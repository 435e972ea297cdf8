#lang racket
(require redex/reduction-semantics)
(define-language L (s ::= (print e) (both s s)) (e ::= natural (neg e)))
(define (splits? term) (redex-match? L (in-hole (compatible-closure-context s #:wrt e) 7) term))
(test-equal (map splits? '((both (print 1) (print (neg 7))) (neg 7) 7 (both 7 7))) '(#t #f #f #f))
