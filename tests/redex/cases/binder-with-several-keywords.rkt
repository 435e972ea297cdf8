#lang racket
(require redex/reduction-semantics)
(define-language L
  (q ::= all some) (x ::= variable-not-otherwise-mentioned) (p ::= x (q x p) (p ∧ p ∧ p))
  #:binding-forms (q x p #:refers-to x))
(define-metafunction L [(replace p x p_new) (substitute p x p_new)])
(test-equal (term (replace b b c)) 'c)
(test-equal (term (replace (b ∧ (all b b) ∧ (some a b)) b c)) '(c ∧ (all b b) ∧ (some a c))
            #:equiv (λ (a b) (alpha-equivalent? L a b)))
(test-equal (alpha-equivalent? L (term (replace (some a b) b a)) '(some a a)) #f)
