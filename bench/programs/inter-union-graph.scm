;; One call through an intersection of two arrows. Under nondet, each operand gets a copy and the copies interleave.
((@ (λ (x) (+ (+ (+ x 1) 1) 1)) l
    (inter (-> (flat (λ (x) (number? x))) (inter (flat (λ (x) (> x 0))) (flat (λ (x) (< x 9)))))
           (-> (flat (λ (x) (string? x))) (inter (flat (λ (x) true)) (flat (λ (x) (> x 1)))))))
 1)
