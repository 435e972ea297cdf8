#lang racket
;; Wherever a pattern looks inside a binding form, its binder is a new name.
(require redex/reduction-semantics)
(define-language L
  (x ::= variable-not-otherwise-mentioned)
  (e ::= x (e e) (λ x e))
  (C ::= hole (λ x C) (C e) (e C))
  #:binding-forms (λ x e #:refers-to x))
(default-language L)
(define-metafunction L [(identity) (λ a a)])
(define-metafunction L [(by-where e_free) (λ x (e e_free)) (where (λ x e) (identity))])
(test-equal (term (by-where a)) (term (λ b (b a))))
(define-judgment-form L #:mode (known O) [(known (λ a a))])
(define-metafunction L [(by-judgment e_free) (λ x (e e_free)) (judgment-holds (known (λ x e)))])
(test-equal (term (by-judgment a)) (term (λ b (b a))))
;; A context keeps its binders.
(define-metafunction L [(by-context (in-hole C spot) e) (in-hole C e)])
(test-equal (term (by-context (λ a spot) a)) (term (λ a a)))
(define-metafunction L [(same-body? (λ x_1 e) (λ x_2 e)) #t] [(same-body? _ _) #f])
(test-equal (term (same-body? (λ a a) (λ a a))) #f)
