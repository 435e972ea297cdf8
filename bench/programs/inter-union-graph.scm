;; One call through an intersection of two arrows. Under nondet, each operand gets a copy and the copies interleave.
((@ (λ (x) (* (+ x 1) (+ x 2))) l
    (inter (-> (flat (λ (x) (number? x)))
               (inter (flat (λ (x) (and (> x 0) (not (= x 5))))) (flat (λ (x) (and (< x 99) (= (mod x 3) 0))))))
           (-> (flat (λ (x) (string? x)))
               (inter (flat (λ (x) (= (mod x 2) 0))) (inter (flat (λ (x) (> x 1))) (flat (λ (x) (number? x))))))))
 1)
