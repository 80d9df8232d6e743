;; Traces rays at spheres, with points as immutable records of floats.
;; size 1500 gives 194590626
;; size 30 gives 77581
(import (rnrs))

(define-record-type point (fields x y z))
(define-record-type sphere (fields centre radius))

(define (minus a b)
  (make-point (- (point-x a) (point-x b)) (- (point-y a) (point-y b)) (- (point-z a) (point-z b))))

(define (scale k a)
  (make-point (* k (point-x a)) (* k (point-y a)) (* k (point-z a))))

(define (dot a b)
  (+ (* (point-x a) (point-x b)) (* (point-y a) (point-y b)) (* (point-z a) (point-z b))))

(define (distance-to sphere eye direction)
  (let* ((offset (minus (sphere-centre sphere) eye))
         (along (dot offset direction))
         (across (minus offset (scale along direction)))
         (inside (- (* (sphere-radius sphere) (sphere-radius sphere)) (dot across across))))
    (if (< inside 0) 100.0 (- along (sqrt inside)))))

(define (depth spheres eye target)
  (let* ((ray (minus target eye))
         (direction (scale (/ 1 (sqrt (dot ray ray))) ray)))
    (fold-left (lambda (least sphere) (min least (distance-to sphere eye direction))) 100.0 spheres)))

(define (run size)
  (let ((spheres (map (lambda (n) (make-sphere (make-point (- n 6.0) (* 0.25 n) (+ 9.0 n)) 1.5))
                      '(0 1 2 3 4 5 6 7 8 9 10 11)))
        (eye (make-point 0.5 0.25 -1.0)))
    (do ((row 0 (+ row 1))
         (total 0.0 (do ((column 0 (+ column 1))
                         (total total
                                (+ total (depth spheres eye
                                                (make-point (/ (* 1.0 column) size) (/ (* 1.0 row) size) 0.0)))))
                        ((= column size) total))))
        ((= row size) (exact (floor total))))))

(write (run (string->number (cadr (command-line)))))
(newline)
