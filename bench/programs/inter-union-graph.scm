;; One call through an intersection of two arrows. Under nondet, each operand gets a copy and the copies interleave.
((@ (λ (x) (+ (+ (+ (+ (+ (+ x 1) 2) 3) 4) 5) 6)) l
    (inter (-> (flat (λ (x) (number? x))) (inter (flat (λ (x) (> x 0))) (flat (λ (x) (< x 99)))))
           (-> (flat (λ (x) (string? x))) (inter (flat (λ (x) true)) (inter (flat (λ (x) (> x 1))) (flat (λ (x) (number? x))))))))
 1)
