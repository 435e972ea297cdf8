;; Strings and symbols. The built-in functions take either, and Racket's only one.
(define (:string s) (if (string? s) s (error "not a string:" s)))
(define (symbol->string s) (if (symbol? s) (built-in-string s) (error "not a symbol:" s)))
(define (string->symbol s) (built-in-string->symbol (:string s)))
(define (string-length s) (built-in-string-length (:string s)))
(define (string-append/* parts) (apply built-in-string (map :string parts)))
(define (string-append* parts) (apply string-append parts))
(define (string=? a b) (equal? (:string a) (:string b)))
(define (string<? a b) (built-in-before (:string a) (:string b)))
(define (string>? a b) (string<? b a))
(define (string<=? a b) (not (string<? b a)))
(define (string>=? a b) (not (string<? a b)))
(define (symbol=? a b) (equal? (symbol->string a) (symbol->string b)))
(define (symbol<? a b) (string<? (symbol->string a) (symbol->string b)))
(define (substring/2 s from) (substring s from (string-length s)))
(define (substring/3 s from to)
  (if (<= 0 from to (string-length s)) (built-in-substring s from to) (error "no such part of" s)))
(define (string-prefix? s prefix)
  (and (<= (string-length prefix) (string-length s)) (equal? prefix (substring s 0 (string-length prefix)))))
(define (string-suffix? s suffix)
  (and (<= (string-length suffix) (string-length s))
       (equal? suffix (substring s (- (string-length s) (string-length suffix))))))
(define (string-contains? s part)
  (or (string-prefix? s part) (and (> (string-length s) 0) (string-contains? (substring s 1) part))))
(define (string-join/1 parts) (string-join parts " "))
(define (string-join/2 parts between)
  (if (null? parts) "" (apply string-append (cdr (append-map (lambda (part) (list between part)) parts)))))

(define (number->string/1 n) (built-in-string (+ n)))
(define (number->string/2 n radix)
  (cond [(not (member radix '(2 8 10 16))) (error "not a radix:" radix)]
        [(< n 0) (string-append "-" (number->string (- n) radix))]
        [(< n radix) (substring "0123456789abcdef" n (+ n 1))]
        [else (string-append (number->string (quotient n radix) radix) (number->string (remainder n radix) radix))]))
(define (string->number s)
  (cond [(built-in-string->integer (:string s))]
        [(for/or ([mark (in-list '("0" "1" "2" "3" "4" "5" "6" "7" "8" "9" "#" "+i" "-i"))]) (string-contains? s mark))
         (error "only plain integers are read, and this may be another number:" s)]
        [else #f]))

(define (:written x) (let ([text (built-in-string (list x))]) (substring text 1 (- (string-length text) 1))))
(define (:printed x each)
  (cond [(list? x) (built-in-string "(" (string-join (map (lambda (item) (:printed item each)) x)) ")")]
        [(equal? x (term hole)) "#<hole>"]
        [(or (:map? x) (:set? x)) (error "the text of this value is not translated:" x)]
        [else (each x)]))
(define (~s x) (:printed x :written))
(define (~a/* parts) (apply built-in-string (map (lambda (x) (:printed x (lambda (atom) (built-in-string atom)))) parts)))
