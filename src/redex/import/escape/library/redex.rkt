;; Redex's own functions. A row is a list that starts with a result.
(define (:sorted-by keys rows) (map (lambda (keyed) (built-in-nth keyed 1)) (built-in-sort (map list keys rows))))
(define (:results-by-text rows)
  (let ([results (map (lambda (row) (built-in-nth row 0)) (built-in-elements rows))])
    (if (< (length results) 2) results (:sorted-by (map :written results) results))))
(define (:results-by-rule rows rules)
  (let ([rows (built-in-elements rows)])
    (:sorted-by (map (lambda (row) (if (built-in-member (second row) rules) (index-of rules (second row)) 0)) rows)
                (map first rows))))

(define (:matches rows)
  (and (> (length rows) 0)
       (for/list ([row (in-list (built-in-elements rows))])
         (:value (list "match" (map (lambda (binding) (:value (append '("bind") binding))) (car row)))))))
(define (match-bindings m) (:field "match" m 1))
(define (bind-name b) (:field "bind" b 1))
(define (bind-exp b) (:field "bind" b 2))
(define (plug context t) (term-let ([c context] [x t]) (term (in-hole c x))))

(define (:keyword-not-in t keyword) (if (member keyword (flatten t)) (built-in-variable-not-in t keyword) keyword))
(define (:keywords-not-in t keywords)
  (foldl (lambda (keyword made) (append made (list (:keyword-not-in (list t made) keyword)))) '() keywords))

;; Substitution in which the keywords `foreign`, and those that are replaced, are respelt as variables meanwhile.
(define (:substitute t pairs foreign)
  (let* ([keywords (append foreign (filter (lambda (x) (not (:variable? x))) (map first pairs)))]
         [hidden (map (lambda (keyword) (built-in-string->symbol (built-in-string keyword "·"))) keywords)])
    (:respelt (apply built-in-subst (:respelt t keywords hidden) (:respelt pairs keywords hidden)) hidden keywords)))
(define (:respelt t old new)
  (cond [(null? old) t]
        [(list? t) (map (lambda (part) (:respelt part old new)) t)]
        [(built-in-member t old) (built-in-nth new (index-of old t))]
        [else t]))
