;; A call that is undefined escapes to the premise around it.
(struct no-value ())
(define (undefined) (raise (no-value)))

;; A list of the expression's value, or the empty list if it is undefined.
(define-syntax-rule (if-defined expression)
  (with-handlers ([no-value? (λ (_) '())]) (list expression)))

(define-syntax-rule (true? expression)
  (ormap values (if-defined expression)))

;; Evaluates `found` for each solution of the premises, left to right.
(define-syntax search
  (syntax-rules (where among side-condition)
    [(_ found) found]
    [(_ found (side-condition test) later ...) (when test (search found later ...))]
    [(_ found (among pattern candidates key ...) later ...)
     (let ([ways (term-match language [pattern (cons (append key ...) (λ () (search found later ...)))])])
       (for* ([candidate (in-list candidates)] [way (sort (ways candidate) numbers<? #:key car)])
         ((cdr way))))]
    [(_ found (where pattern value key ...) later ...)
     (search found (among pattern (list (term value)) key ...) later ...)]))
(define (numbers<? left right)
  (cond [(null? right) #f]
        [(null? left) #t]
        [(= (car left) (car right)) (numbers<? (cdr left) (cdr right))]
        [else (< (car left) (car right))]))

;; Of several matches, the first has the shortest sequences and the outermost, leftmost holes.
(define (by-length depth sequence)
  (if (= depth 1) (list (length sequence)) (append-map (curry by-length (- depth 1)) sequence)))

(define (by-hole depth context)
  (define (path part)
    (cond [(equal? part (term hole)) '(-1)]
          [(list? part) (for/or ([item part] [position (in-naturals)])
                          (define below (path item))
                          (and below (cons position below)))]
          [else #f]))
  (if (= depth 0) (path context) (append-map (curry by-hole (- depth 1)) context)))

(define-syntax-rule (solutions result premise ...)
  (let ([found '()])
    (search (set! found (cons result found)) premise ...)
    (reverse found)))

;; A list of the first solution's result, or the empty list.
(define-syntax-rule (first-solution result premise ...)
  (let/ec return
    (search (return (list result)) premise ...)
    '()))

(define (the found)
  (if (null? found) (undefined) (car found)))

(define-syntax-rule (holds? premise ...)
  (pair? (first-solution #t premise ...)))

;; The body's value for each element of the named sequences, since an ellipsis cannot repeat a comma.
(define-syntax-rule (each (element ...) body)
  (map (λ (items) (term-let ([(element ...) items]) body))
       (term ((element ...) (... ...)))))

(define-syntax-rule (same-lengths? element ...)
  (= (length (term (element (... ...)))) ...))

;; Whether the premises hold for each element of the named sequences.
(define-syntax-rule (every (element ...) premise ...)
  (and (same-lengths? element ...)
       (for/and ([items (term ((element ...) (... ...)))])
         (term-let ([(element ...) items]) (holds? premise ...)))))

;; Each way to take one solution for every element of the named sequences.
(define-syntax-rule (solutions-for-every (element ...) result premise ...)
  (if (same-lengths? element ...)
      (apply cartesian-product (each (element ...) (solutions result premise ...)))
      '()))

;; The results of a goal that may depend on itself, on which Redex alone would loop.
(struct tabling (results [visited #:mutable] [grew? #:mutable] [looped? #:mutable]))
(define current-tabling (make-parameter #f))
(define (least-fixed-point goal solve)
  (define table (current-tabling))
  (define (known) (hash-ref (tabling-results table) goal '()))
  (cond [(not table)
         (define new (tabling (make-hash) (set) #f #f))
         (let again ()
           (define results
             (parameterize ([current-tabling new] [caching-enabled? #f]) (least-fixed-point goal solve)))
           (cond [(and (tabling-grew? new) (tabling-looped? new))
                  (set-tabling-visited! new (set))
                  (set-tabling-grew?! new #f)
                  (again)]
                 [else results]))]
        [(set-member? (tabling-visited table) goal) (set-tabling-looped?! table #t) (known)]
        [else
         (set-tabling-visited! table (set-add (tabling-visited table) goal))
         (define results (remove-duplicates (append (known) (solve)) same?))
         (when (> (length results) (length (known))) (set-tabling-grew?! table #t))
         (hash-set! (tabling-results table) goal results)
         results]))

;; What is negated or collected must be solved to the end first.
(define-syntax-rule (settled expression)
  (parameterize ([current-tabling #f]) expression))

(define (not-exported what)
  (error 'contractum "~a could not be exported to Redex" what))
