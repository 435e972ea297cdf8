#lang racket
;; A model that uses the forms that are imported. Its tests pass under Redex, and must pass once it is a table.
(require redex/reduction-semantics)

(define-language L
  (e ::= x n (λ (x ...) e) (e e ...) (+ e e) (let ([x e]) e))
  (n ::= integer)
  (x ::= variable-not-otherwise-mentioned)
  (k ::= (variable-prefix k:))
  #:binding-forms
  (λ (x ...) e #:refers-to (shadow x ...))
  (let ([x e_1]) e_2 #:refers-to x))
(define-extended-language M L
  (v ::= n (λ (x ...) e))
  (E ::= hole (v ... E e ...) (+ E e) (+ v E) (let ([x E]) e)))

(define core
  (reduction-relation M
    (==> (+ n_1 n_2) ,(+ (term n_1) (term n_2)) "add")
    (==> ((λ (x ..._1) e) v ..._1) (substitute e (x v) ...) "call")
    with
    [(--> (in-hole E a) (in-hole E b)) (==> a b)]))
(define full
  (extend-reduction-relation core M
    (--> (in-hole E (let ([x v]) e)) (in-hole E ((λ (x) e) v)) "let")))
(define anywhere (compatible-closure (reduction-relation L (--> (+ 0 e) e)) L e))
(define naming (reduction-relation L (--> (e) (e x) (fresh x))))

(define-metafunction L
  size : e -> n
  [(size (e ...)) ,(apply + (term ((size e) ...)))]
  [(size e) 1])
(define-metafunction L
  [(kind (x_!_1 ...)) distinct]
  [(kind k) key]
  [(kind (side-condition n (even? (term n)))) even]
  [(kind _) other])
(define-judgment-form L
  #:mode (free I O)
  [---------- "variable"
   (free x x)]
  [(free e x)
   ------------------------ "part"
   (free (_ ... e _ ...) x)])
(define-relation L
  [(small n) ,(< -10 (term n) 10)])
(define-term two (+ 1 1))

(define (total numbers) (foldl + 0 (filter positive? numbers)))
(define (describe value)
  (match value
    [(list 'pair a b) (format "~a and ~s" a b)]
    [(? number? n) (let count ([n n] [marks ""]) (if (zero? n) marks (count (sub1 n) (string-append marks "|"))))]
    [_ (case value [(a b) "early"] [else "late"])]))

(module+ test
  (test-->> full (term (let ([a two]) ((λ (b c) (+ b c)) a 3))) 5)
  (test--> core (term (+ (+ 1 2) (+ 3 4))) (term (+ 3 (+ 3 4))))
  (test--> anywhere (term ((+ 0 1) (+ 0 2))) (term (1 (+ 0 2))) (term ((+ 0 1) 2)))
  (test--> naming (term (x)) (term (x x1)))
  (test-equal (term (size (a (b c) 1))) 4)
  (test-equal (term ((kind (a b)) (kind (a a)) (kind k:1) (kind 2))) '(distinct other key even))
  (test-equal (sort (judgment-holds (free (b (a 1)) x) x) symbol<?) '(a b))
  (test-judgment-holds (free (a) a))
  (test-equal (term (small 12)) #f)
  (test-equal (total '(1 -2 3)) 4)
  (test-equal (map describe '((pair "a" "b") 3 a z)) '("a and \"b\"" "|||" "early" "late"))
  (test-equal (for/list ([n (in-range 5)] #:when (odd? n)) (* n n)) '(1 9))
  (test-results))
