;; Straight-line arithmetic, whose unoptimised frame is larger than a small thread's stack.
(define-library (polynomial)
  (import (scheme base) (rnrs syntax-case))
  (export descend)
  (begin
    (define-syntax horner
      (lambda (use)
        (syntax-case use ()
          [(_ x)
           (do ([degree 0 (+ degree 1)] [form #'x #`(+ 0.5 (* x #,form))]) ((= degree 250) form))])))

    (define (descend report x depth)
      (report depth)
      (let ([y (horner x)])
        (if (zero? depth) y (+ y (descend report x (- depth 1))))))))
