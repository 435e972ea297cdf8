#lang racket
;; racket bugs.rkt confirm MODULE TERM ...    prints each counterexample that the benchmark's own check passes
;; racket bugs.rkt search MODULE SECONDS      tells how long each of Redex's two generators takes to find one

(define (part module inner name) (dynamic-require `(submod ,(string->symbol module) generators ,inner) name))

(define (breaks? check term) (with-handlers ([exn:fail? (λ (_) #t)]) (not (check term))))

;; Two checks take their input in another form than our theorems draw it.
(define (input module counterexample)
  (match* (module counterexample)
    [((regexp #rx"rbtrees") (list tree _)) tree]
    [((regexp #rx"delim-cont") (list cells program)) `(<> ,program ,cells)]
    [(_ _) counterexample]))

(define (confirm module texts)
  (define check (part module 'check-mod 'check))
  (for ([text texts] #:unless (breaks? check (input module (read (open-input-string text)))))
    (displayln text)))

(define (search module seconds)
  (define check (part module 'check-mod 'check))
  (for ([generator '(adhoc-mod typed-mod)] [name '("grammar" "typed")])
    (define generate (part module generator 'generate))
    (define (next) (with-handlers ([exn:fail? (λ (_) #f)]) (generate)))
    (define start (current-inexact-milliseconds))
    (random-seed 1)
    (define worker (thread (λ () (let again () (unless (breaks? check (next)) (again))))))
    (printf "~a ~a  " name
            (if (sync/timeout seconds worker) (~r (/ (- (current-inexact-milliseconds) start) 1000) #:precision 2) "none"))
    (kill-thread worker)))

(module+ main
  (match (current-command-line-arguments)
    [(vector "confirm" module texts ...) (confirm module texts)]
    [(vector "search" module seconds) (search module (string->number seconds))]))
