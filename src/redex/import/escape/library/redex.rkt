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

(struct derivation (term name subs) #:transparent)
(define (:derivation-step d) (list (derivation-term d) (derivation-name d) (derivation-subs d)))
(define (:sub-conclusions d) (map derivation-term (derivation-subs d)))

(define (plug context t) (term-let ([c context] [x t]) (term (in-hole c x))))

;; `variable-not-in` for any symbol, a keyword too. Another symbol takes the number that ends it if it starts alike.
(define (:stem text)
  (let ([end (- (string-length text) 1)])
    (if (and (>= end 0) (built-in-string->integer (substring text end))) (:stem (substring text 0 end)) text)))
(define (:symbols t)
  (cond [(list? t) (apply built-in-union (map :symbols t))] [(symbol? t) (built-in-set (list t))] [else (built-in-set '())]))
(define (:symbol-not-in t like)
  (define text (symbol->string like))
  (define stem (if (equal? (:stem text) "") text (:stem text)))
  (define (number-of name) (and (string-prefix? name stem) (built-in-string->integer (substring name (string-length (:stem name))))))
  (if (built-in-member like (:symbols t))
      (let ([taken (map (lambda (symbol) (number-of (built-in-string symbol))) (built-in-elements (:symbols t)))])
        (let search ([n 1]) (if (built-in-member n taken) (search (+ n 1)) (string->symbol (built-in-string stem n)))))
      like))
(define (:symbols-not-in t likes)
  (foldl (lambda (like made) (append made (list (:symbol-not-in (list t made) like)))) '() likes))

;; Substitution in a language without binders.
(define (:replace t pairs) (:replaced t (foldl (lambda (pair by) (built-in-put by (car pair) (cadr pair))) (:empty-map) pairs)))
(define (:replaced t by)
  (cond [(list? t) (map (lambda (part) (:replaced part by)) t)] [(built-in-has by t) (built-in-get by t)] [else t]))

;; The substitution of Redex's tutorial. `(λ (x τ) ... e)` and `(λ x ... e)` bind, but only the first counts in `fvs`.
(define (fvs x? t)
  (match t
    [`(λ (,names ,_) ... ,body) (built-in-difference (fvs x? body) names)]
    [(? x?) (set t)]
    [(list parts ...) (apply built-in-union (map (lambda (part) (fvs x? part)) parts))]
    [_ (set)]))
(define (subst/proc x? variables replacements t)
  (define incoming (built-in-elements (fvs x? replacements)))
  (define renamings (map list incoming (variables-not-in (list variables t) incoming)))
  (define (value-in pairs x) (let ([pair (assoc x pairs)]) (or (and pair (cadr pair)) x)))
  (define (under names pairs)
    (append (map (lambda (name) (list name (value-in renamings name))) names) pairs))
  (let walk ([t t] [pairs (reverse (map list variables replacements))])
    (match t
      [`(λ (,names ,types) ... ,body)
       `(λ ,@(map (lambda (name type) (list (value-in renamings name) type)) names types) ,(walk body (under names pairs)))]
      [`(λ ,(? symbol? names) ... ,body)
       `(λ ,@(map (lambda (name) (value-in renamings name)) names) ,(walk body (under names pairs)))]
      [(? x?) (value-in pairs t)]
      [(list parts ...) (map (lambda (part) (walk part pairs)) parts)]
      [_ t])))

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
