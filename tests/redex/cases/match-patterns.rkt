#lang racket
(require redex/reduction-semantics)
(define-language L)
(define (kind it)
  (match it
    [(and whole (list (or 'a 'b) (not 0))) whole]
    [(? integer? (app add1 (? even? next))) next]
    [(== (list 'c 'd)) 'same]
    [`(head . ,tail) tail]
    [`(front ,x ,@more) (list more x)]
    [(list (? symbol? names) ...) (reverse names)]
    [_ 'other]))
(test-equal (map kind '((b 1) (a 0) 3 4 (c d) (head 1 2) (front 1 2 3) (x y)))
            '((b 1) other 4 other same (1 2) ((2 3) 1) (y x)))
(test-equal (let ([tail '(2 3)]) `(0 ,(+ 1) ,@tail . ,tail)) '(0 1 2 3 2 3))
(test-equal (for/list ([it '((1 1) (1 2))]) (match it [(list a a) a] [_ (nor #f (nand 1 2))])) '(1 #t))
