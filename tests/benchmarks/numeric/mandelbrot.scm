;; Counts the steps that points take to leave the Mandelbrot set, in generic arithmetic.
;; size 340 gives 19026332
;; size 17 gives 939127
(import (rnrs))

(define columns 1000)

(define (escape-time real imaginary)
  (let loop ((x 0.0) (y 0.0) (steps 0))
    (let ((xx (* x x)) (yy (* y y)))
      (if (or (= steps 200) (> (+ xx yy) 4.0))
          steps
          (loop (+ (- xx yy) real) (+ (* 2.0 x y) imaginary) (+ steps 1))))))

(define (row-total imaginary)
  (do ((column 0 (+ column 1))
       (total 0 (+ total (escape-time (- (/ (* 3.0 column) columns) 2.0) imaginary))))
      ((= column columns) total)))

(define (run rows)
  (do ((row 0 (+ row 1))
       (total 0 (+ total (row-total (- (/ (* 2.0 row) rows) 1.0)))))
      ((= row rows) total)))

(write (run (string->number (cadr (command-line)))))
(newline)
