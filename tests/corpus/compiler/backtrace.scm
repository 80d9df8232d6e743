;; Inlined, merged and folded calls all stay in the backtrace.
(import (rnrs))
(define (price item) (* 2 (cadr item)))
(define (total items)
  (if (null? items)
      0
      (+ (price (car items)) (total (cdr items)))))
(define (report orders)
  (list 'totals (map (lambda (order) (+ 1 (total order))) orders)))
(display "before")
(display (report '(((a 1)) ((a 1) (b 2) (c 3) (d 4) (e 5) (f x)))))
