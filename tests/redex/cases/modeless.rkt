#lang racket
(require redex/reduction-semantics)
(define-language L (n ::= z (s n)))
(define-judgment-form L #:mode (pred I O) [(pred (s n) n)])
(define-judgment-form L
  #:contract (below n n)
  [(pred n_2 n_1) ------ "next" (below n_1 n_2)]
  [(below n_1 n_2) (below n_2 n_3) ------ "through" (below n_1 n_3)])
(define-judgment-form L [(below n n_top) ... (side-condition ,(pair? (term (n ...)))) ------ (top n_top (n ...))])
(define (next n) (derivation `(below ,n (s ,n)) "next" (list (derivation `(pred (s ,n) ,n) #f '()))))
(define two (derivation '(below z (s (s z))) "through" (list (next 'z) (next '(s z)))))
(test-judgment-holds below two)
(test-equal (judgment-holds below (struct-copy derivation two [name "next"])) #f)
(test-equal (judgment-holds below (derivation '(below z (s (s z))) "through" (list (next 'z) (next 'z)))) #f)
(test-equal (judgment-holds below (derivation '(below z z) "next" (list (derivation '(pred z z) #f '())))) #f)
(test-equal (match two [(derivation _ name (list _ _)) name]) "through")
(test-judgment-holds top (derivation '(top (s (s z)) (z (s z))) #f (list two (next '(s z)))))
(test-equal (judgment-holds top (derivation '(top z ()) #f '())) #f)
