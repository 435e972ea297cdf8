#lang racket
(require redex/reduction-semantics redex/tut-subst)
(define-language L (x ::= variable-not-otherwise-mentioned) (e ::= x (λ (x any) ... e)))
(define x? (redex-match? L x))
(test-equal (subst/proc x? '(a b) '(1 c) '(a (λ (a int) (a b)) (λ (c int) (b c)))) '(1 (λ (a int) (a c)) (λ (c1 int) (c c1))))
(test-equal (subst/proc x? '(a) '(b) '((λ b (a b)) (λ (d a) a) b)) '((λ b1 (b b1)) (λ (d a) b) b))
(test-equal (set->list (fvs x? '(λ (a int) (a b)))) '(b))
