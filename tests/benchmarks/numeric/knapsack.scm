;; Fills a knapsack, and counts the ways to make change, on vectors of fixnums.
;; size 3000 gives 704820799
;; size 5 gives 916908191
(import (rnrs))

(define capacity 20000)

(define (pack! best weight worth)
  (do ((room capacity (- room 1))) ((< room weight))
    (vector-set! best room (max (vector-ref best room) (+ (vector-ref best (- room weight)) worth)))))

(define (add-coin! ways coin)
  (do ((sum coin (+ sum 1))) ((> sum capacity))
    (vector-set! ways sum (mod (+ (vector-ref ways sum) (vector-ref ways (- sum coin))) 1000000007))))

(define (run items)
  (let ((best (make-vector (+ capacity 1) 0)) (ways (make-vector (+ capacity 1) 0)))
    (vector-set! ways 0 1)
    (do ((i 0 (+ i 1))) ((= i items) (+ (vector-ref best capacity) (vector-ref ways capacity)))
      (pack! best (+ 10 (mod (* i 37) 500)) (mod (* i 101) 997))
      (add-coin! ways (+ 10 i)))))

(write (run (string->number (cadr (command-line)))))
(newline)
