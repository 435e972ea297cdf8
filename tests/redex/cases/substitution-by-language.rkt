#lang racket
;; What binds depends on the language, and nothing reaches into a structure or a function.
(require redex/reduction-semantics)
(define-language Plain (x ::= variable-not-otherwise-mentioned))
(define-extended-language Bound Plain (e ::= x (λ x any)) #:binding-forms (λ x any #:refers-to x))
(define-metafunction Plain [(blindly any x any_new) (substitute any x any_new)])
(define-metafunction Bound [(carefully any x any_new) (substitute any x any_new)])
(test-equal (term (blindly (λ a a) a 1)) '(λ 1 1))
(test-equal (alpha-equivalent? Bound (term (carefully (λ a a) a 1)) '(λ b b)) #t)
(struct cell (content) #:transparent)
(test-equal (term (blindly (a ,(cell 'a)) a 1)) (list 1 (cell 'a)))
(test-equal (term (carefully (a ,(cell 'a)) a 1)) (list 1 (cell 'a)))
(define (constantly value) (λ () value))
(test-equal ((car (term (carefully (,(constantly 'a)) a 1)))) 'a)
