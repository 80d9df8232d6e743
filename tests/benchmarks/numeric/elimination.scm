;; Factors a matrix in place by Gaussian elimination.
;; size 1100 gives 2199406189
;; size 40 gives 79658700
(import (rnrs))

(define (make-matrix size element)
  (let ((rows (make-vector size)))
    (do ((i 0 (+ i 1))) ((= i size) rows)
      (vector-set! rows i (make-vector size 0))
      (do ((j 0 (+ j 1))) ((= j size))
        (put! rows i j (element i j))))))

(define (get matrix i j) (vector-ref (vector-ref matrix i) j))
(define (put! matrix i j x) (vector-set! (vector-ref matrix i) j x))

(define (factor! a size)
  (do ((k 0 (+ k 1))) ((= k size))
    (do ((i (+ k 1) (+ i 1))) ((= i size))
      (let ((ratio (/ (get a i k) (get a k k))))
        (put! a i k ratio)
        (do ((j (+ k 1) (+ j 1))) ((= j size))
          (put! a i j (- (get a i j) (* ratio (get a k j)))))))))

(define (run size)
  (let ((a (make-matrix size (lambda (i j) (if (= i j) 2.0 (/ 1.0 (+ i j j 1)))))))
    (factor! a size)
    (do ((i 0 (+ i 1)) (trace 0 (+ trace (get a i i))))
        ((= i size) (exact (floor (* 1e6 trace)))))))

(write (run (string->number (cadr (command-line)))))
(newline)
