;; Fibonacci, with its contract checked at every recursive call.
(program
  (val-rec natural (contract (λ (x) (>= x 0))))
  (val-rec fib (-> natural natural)
    (λ (n) (if (>= 1 n) n (+ (fib (- n 1)) (fib (- n 2))))))
  (fib «N»))
