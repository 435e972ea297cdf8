;; A set is (#:set element ...) and a map (#:map (key value) ...), both in canonical order.
(define (collection? t)
  (and (pair? t) (keyword? (car t))))
(define (items-of t)
  (if (collection? t) (cdr t) t))

(define (make-set items)
  (cons '#:set (sort (remove-duplicates (items-of items) #:key canonical) before?)))

(define (make-map entries)
  (cons '#:map (sort (remove-duplicates (reverse entries) #:key (compose canonical car)) before? #:key car)))

;; The canonical order of terms.
(define (before? left right)
  (define (kind t)
    (index-where (list boolean? integer? string? symbol? vector? (negate list?) (negate collection?)
                       (λ (t) (eq? (car t) '#:set)) list?)
                 (λ (is?) (is? t))))
  (let less? ([a (canonical left)] [b (canonical right)])
    (cond [(equal? a b) #f]
          [(not (= (kind a) (kind b))) (< (kind a) (kind b))]
          [(boolean? a) b]
          [(integer? a) (< a b)]
          [(string? a) (string<? a b)]
          [(symbol? a) (symbol<? a b)]
          [(vector? a) (less? (vector->list a) (vector->list b))]
          [(or (null? a) (null? b)) (null? a)]
          [(equal? (car a) (car b)) (less? (cdr a) (cdr b))]
          [else (less? (car a) (car b))])))

(define (identical? a b)
  (equal? a b))

(define (different? a b)
  (not (same? a b)))

(define (size-of t)
  (if (list? t) (max 1 (apply + (map size-of (items-of t)))) 1))

(define (divide operation dividend divisor)
  (if (eqv? divisor 0) (undefined) (operation dividend divisor)))

;; A term as contractum prints it.
(define (show t)
  (cond [(list? t)
         (format "~a(~a)" (if (collection? t) (format "#~a" (keyword->string (car t))) "")
                 (string-join (map show (items-of t))))]
        [(equal? t (term hole)) "hole"]
        [else (~s t)]))

(define (text-of . parts)
  (string-append* (for/list ([part parts]) (if (or (string? part) (symbol? part)) (~a part) (show part)))))

(define (slice text from to)
  (if (<= 0 from to (string-length (~a text))) (substring (~a text) from to) (undefined)))

(define (parse-integer text)
  (and (regexp-match? #px"^-?[0-9]+$" (~a text)) (string->number (~a text))))

(define (text-length text)
  (string-length (~a text)))

(define (text->symbol text)
  (string->symbol (~a text)))

(define (count-of items)
  (length (items-of items)))

(define (member? item items)
  (and (member item (items-of items) same?) #t))

(define (distinct? items)
  (eq? 'none (check-duplicates (items-of items) same? #:default 'none)))

(define (all-members? items others)
  (andmap (λ (item) (member? item others)) (items-of items)))

(define (without item items)
  (filter (λ (other) (different? item other)) items))

(define (join . lists)
  (append-map items-of lists))

(define (reversed items)
  (reverse (items-of items)))

(define (item-at items position)
  (if (< -1 position (count-of items)) (list-ref (items-of items) position) (undefined)))

(define (sorted items)
  (sort (items-of items) before?))

(define (unique items)
  (remove-duplicates (items-of items) same?))

(define (union-of . sets)
  (make-set (append-map items-of sets)))

(define (intersection-of left right)
  (make-set (filter (λ (item) (member? item right)) (items-of left))))

(define (difference-of left right)
  (make-set (filter-not (λ (item) (member? item right)) (items-of left))))

(define (map-get table key)
  (cadr (or (assoc key (cdr table) same?) (undefined))))

(define (map-has? table key)
  (and (assoc key (cdr table) same?) #t))

(define (map-put table key value)
  (make-map (append (cdr table) (list (list key value)))))

(define (map-delete table key)
  (cons '#:map (filter-not (λ (entry) (same? (car entry) key)) (cdr table))))

(define (map-keys table)
  (cons '#:set (map car (cdr table))))

(define (map-values table)
  (map cadr (cdr table)))

(define (map-restrict table keys)
  (cons '#:map (filter (λ (entry) (member? (car entry) keys)) (cdr table))))

(define (variable? t)
  (and (symbol? t) (not (set-member? keywords t))))

;; A supply of fresh names holds the number that the next one must exceed.
(define (highest-suffix t)
  (cond [(list? t) (apply max 0 (map highest-suffix t))]
        [(supplier? t) (supplier-suffix t)]
        [(and (variable? t) (regexp-match #px"[0-9]+$" (symbol->string t)))
         => (λ (digits) (string->number (car digits)))]
        [else 0]))
(struct supplier ([suffix #:mutable]))
(define (name-supply avoided)
  (supplier (highest-suffix avoided)))
(define (fresh-like like supply)
  (set-supplier-suffix! supply (max (supplier-suffix supply) (highest-suffix like)))
  (let rename ([t like])
    (cond [(keyword? t) t]
          [(list? t) (map rename t)]
          [else (define stem (stem-of t))
                (set-supplier-suffix! supply (+ (supplier-suffix supply) 1))
                (define made (string->symbol (~a stem (supplier-suffix supply))))
                (if (variable? made) made (rename t))])))

;; What a new name that is to look like the term starts with.
(define (stem-of t)
  (define stem (if (or (symbol? t) (string? t)) (string-trim (~a t) #px"[0-9]+" #:left? #f) ""))
  (if (equal? stem "") "x" stem))

;; Redex takes only a symbol for the likeness, and would give back a keyword.
(define (name-not-in avoided like)
  (define stem (string->symbol (stem-of like)))
  (define name (if (variable? like) (variable-not-in avoided like) (variable-not-in (list stem avoided) stem)))
  (if (variable? name) name (name-not-in (list name avoided) name)))
(define (names-not-in avoided likes)
  (for/fold ([names '()] #:result (reverse names)) ([like (items-of likes)])
    (cons (name-not-in (cons avoided names) like) names)))

;; The parts in a row, with a space wherever the strings leave none.
(define (message-of parts)
  (for/fold ([message ""]) ([part (map text-of parts)])
    (define joined? (or (regexp-match? #px"(^|[ `])$" message) (regexp-match? #px"^[ `,.:;]" part)))
    (string-append message (if joined? "" " ") part)))

(struct refusal exn:fail ())

(define (refuse . parts)
  (raise (refusal (message-of parts) (current-continuation-marks))))

(define (fault . parts)
  (error (message-of parts)))

;; Only a judgment solved by unification makes unknowns, and none is exported.
(define (unknown? t)
  #f)
