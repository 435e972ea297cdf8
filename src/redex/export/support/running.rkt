;; A program as the rules see it: aliases are replaced, and a variable spelt like a run-time keyword stays a variable.
(define (read-program t)
  (cond [(list? t) (map read-program t)]
        [(assq t aliases) => cadr]
        [(memq t runtime-keywords) (string->unreadable-symbol (symbol->string t))]
        [else t]))

(define (source-program program well-formed?)
  (define t (read-program program))
  (if (well-formed? t) t (raise (refusal "not a program of this language" (current-continuation-marks)))))

(struct discarded ())
(define (discard) (raise (discarded)))

;; A list of the normal form's answer, or the empty list if it is discarded.
(define-syntax-rule (observed call)
  (with-handlers ([no-value? (λ (_) '(stuck))] [discarded? (λ (_) '())])
    (if (in-domain? call) (list (term call)) '(stuck))))

;; A hash that ignores the names of variables.
(define (shape-hash t)
  (cond [(collection? t) (apply + (map shape-hash (cdr t)))]
        [(list? t) (for/fold ([sum 17]) ([item (in-list t)]) (bitwise-and (+ (* 8191 sum) (shape-hash item) 1) #xFFFFFFFFFF))]
        [(variable? t) 0]
        [else (bitwise-and (equal-hash-code t) #xFFFFFFFFFF)]))

;; The states reachable from one, up to bound names; the normal forms among them; and whether that is all of them.
(define (explore relation origin [max-states +inf.0])
  (define seen (make-hasheqv))
  (define (new? state)
    (define code (shape-hash state))
    (define alike (hash-ref seen code '()))
    (and (not (member state alike same?)) (hash-set! seen code (cons state alike)) #t))
  (let visit ([pending (filter new? (list origin))] [later '()] [states '()] [normal-forms '()] [size 0])
    (cond [(and (null? pending) (pair? later)) (visit (reverse later) '() states normal-forms size)]
          [(or (null? pending) (>= size max-states)) (values (reverse states) (reverse normal-forms) (null? pending))]
          [else (define state (car pending))
                (define next (apply-reduction-relation relation state))
                (visit (cdr pending) (append (filter new? next) later) (cons state states)
                       (if (null? next) (cons state normal-forms) normal-forms) (+ size 1))])))

(define (reachable-states relation origin)
  (let-values ([(states normal-forms complete?) (explore relation origin)]) states))

(define (final-states relation origin)
  (let-values ([(states normal-forms complete?) (explore relation origin)]) normal-forms))

;; `states` is how many there are. Unless the search is complete, there may be further answers.
(struct outcome (answers states complete?) #:transparent)
(define (run-from relation origin observe [max-states +inf.0])
  (define-values (states normal-forms complete?) (explore relation origin max-states))
  (outcome (remove-duplicates (append-map observe normal-forms) same?) (length states) complete?))

;; Whether two lists have the same terms, up to bound names and the spelling of keywords.
(define (same-terms? left right)
  (and (among-terms? left right) (among-terms? right left)))
(define (among-terms? wanted found)
  (define (respell t)
    (cond [(list? t) (map respell t)]
          [(symbol? t) (string->symbol (symbol->string t))]
          [else t]))
  (for/and ([t wanted])
    (for/or ([other found]) (or (same? t other) (same? (respell t) (respell other))))))

;; The message with which a program is refused, or #f.
(define (refusal-of run program)
  (with-handlers ([refusal? exn-message]) (run program) #f))

;; Runs each program of a file, or of standard input, and prints a line for it.
(define (run-command-line runners)
  (define relation (caar runners))
  (define max-states +inf.0)
  (define input
    (command-line
     #:once-each
     ["--relation" name "The relation to run" (set! relation name)]
     ["--max-states" limit "Give up after so many states" (set! max-states (string->number limit))]
     #:args ([file #f]) (if file (open-input-file file) (current-input-port))))
  (define run (cdr (or (assoc relation runners) (raise-user-error (~a "unknown relation " relation)))))
  (for ([program (in-port read input)])
    (define started (current-process-milliseconds))
    (displayln
     (show (with-handlers ([refusal? (λ (refused) `(refused ,(exn-message refused)))])
             (match-define (outcome answers states complete?) (run program #:max-states max-states))
             `(,(if complete? 'complete 'limit) (answers ,@answers) (states ,states)
               (cpu-ms ,(- (current-process-milliseconds) started))))))))
