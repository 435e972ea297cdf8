;; Racket's functions that no built-in of a table matches exactly. An import gets those that it uses.
;; `f/2` is `f` for two arguments, and `f/*` for a list of any number. A name that starts with `:` is not Racket's.
(define (zero? n) (= (+ n) 0))
(define (positive? n) (> n 0))
(define (negative? n) (< n 0))
(define (even? n) (= (built-in-modulo n 2) 0))
(define (odd? n) (= (built-in-modulo n 2) 1))
(define (exact-positive-integer? n) (and (integer? n) (> n 0)))
(define (positive-integer? n) (exact-positive-integer? n))
(define (nonnegative-integer? n) (natural? n))
(define (exact? n) (integer? (+ n)))
(define (inexact? n) (not (exact? n)))
(define (flonum? x) #f)
(define (floor n) (+ n))
(define (ceiling n) (+ n))
(define (truncate n) (+ n))
(define (round n) (+ n))
(define (exact-floor n) (+ n))
(define (inexact->exact n) (+ n))
(define (sgn n) (max -1 (min 1 n)))
(define (:divisor n) (if (= n 0) (error "division by zero") n))
(define (quotient a b) (built-in-quotient a (:divisor b)))
(define (remainder a b) (built-in-remainder a (:divisor b)))
(define (modulo a b) (built-in-modulo a (:divisor b)))
(define (//2 a b) (if (= (remainder a b) 0) (quotient a b) (error "a fraction is not a term:" a "/" b)))
(define (//* ns) (if (null? (cdr ns)) (/ 1 (car ns)) (/ (car ns) (apply * (cdr ns)))))
(define (expt a n)
  (cond [(= n 0) 1]
        [(< n 0) (/ 1 (expt a (- n)))]
        [else (let ([half (expt a (quotient n 2))]) (* half half (if (odd? n) a 1)))]))
(define (gcd a b) (if (= b 0) (abs a) (gcd b (remainder a b))))
(define (sqrt n)
  (let search ([low 0] [high (+ (abs n) 1)])
    (let ([middle (quotient (+ low high) 2)])
      (cond [(= (* low low) n) low]
            [(= middle low) (error "this square root is not a term:" n)]
            [(> (* middle middle) n) (search low middle)]
            [else (search middle high)]))))
(define (=/* ns) (or (null? (cdr ns)) (and (= (car ns) (cadr ns)) (apply = (cdr ns)))))
(define (</* ns) (or (null? (cdr ns)) (and (< (car ns) (cadr ns)) (apply < (cdr ns)))))
(define (<=/* ns) (or (null? (cdr ns)) (and (<= (car ns) (cadr ns)) (apply <= (cdr ns)))))
(define (>/* ns) (or (null? (cdr ns)) (and (> (car ns) (cadr ns)) (apply > (cdr ns)))))
(define (>=/* ns) (or (null? (cdr ns)) (and (>= (car ns) (cadr ns)) (apply >= (cdr ns)))))

(define (:half n) (quotient (- n (modulo n 2)) 2))
(define (arithmetic-shift n by)
  (if (< by 0) (let ([unit (expt 2 (- by))]) (quotient (- n (modulo n unit)) unit)) (* n (expt 2 by))))
(define (bitwise-not n) (- -1 n))
(define (bitwise-and a b)
  (cond [(or (= a 0) (= b -1)) a]
        [(or (= b 0) (= a -1)) b]
        [else (+ (* 2 (bitwise-and (:half a) (:half b))) (* (modulo a 2) (modulo b 2)))]))
(define (bitwise-ior a b) (- (+ a b) (bitwise-and a b)))
(define (bitwise-xor a b) (- (+ a b) (* 2 (bitwise-and a b))))
