;; A loop that makes «N» calls through an intersection contract. Each call pushes seven constraints,
;; and two of its checks fail without blame. The answer is the number of calls.
((λ (f)
   ((λ (loop) (((loop loop) «N») 0))
    (λ (loop) (λ (n) (λ (total) (if (= n 0) total (((loop loop) (- n 1)) (f total))))))))
 (@ (λ (x) (+ x 1)) l
    (inter (-> (flat (λ (x) (number? x))) (flat (λ (x) (number? x))))
           (-> (flat (λ (x) (string? x))) (flat (λ (x) (string? x)))))))
