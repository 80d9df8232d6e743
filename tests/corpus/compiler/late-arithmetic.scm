;; Each callee becomes known only after types have been inferred.
(define-syntax try
  (syntax-rules ()
    [(_ operation ...)
     (begin
       (let ()
         (define (root-of x) ((if (pair? x) car operation) x))
         (define (sum n) (if (= n 0) 0 (+ (root-of n) (root-of (+ n 5)) (sum (- n 4)))))
         (display (exact (round (* 100 (sum 4)))))
         (newline))
       ...)]))
(try sqrt sin cos inexact)
