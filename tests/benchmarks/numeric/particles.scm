;; Moves particles that are joined by springs, with generic arithmetic on mutable records.
;; size 30000 gives 497983
;; size 50 gives 503989
(import (rnrs))

(define-record-type particle
  (fields (mutable x) (mutable y) (mutable vx) (mutable vy) mass))

(define step 0.01)

(define (pull! a b)
  (let* ((dx (- (particle-x b) (particle-x a)))
         (dy (- (particle-y b) (particle-y a)))
         (force (* step (- 1 (/ 1 (sqrt (+ (* dx dx) (* dy dy))))))))
    (particle-vx-set! a (+ (particle-vx a) (/ (* force dx) (particle-mass a))))
    (particle-vy-set! a (+ (particle-vy a) (/ (* force dy) (particle-mass a))))
    (particle-vx-set! b (- (particle-vx b) (/ (* force dx) (particle-mass b))))
    (particle-vy-set! b (- (particle-vy b) (/ (* force dy) (particle-mass b))))))

(define (move! p)
  (particle-x-set! p (+ (particle-x p) (* step (particle-vx p))))
  (particle-y-set! p (+ (particle-y p) (* step (particle-vy p)))))

(define (run steps)
  (let ((chain (make-vector 500)))
    (do ((i 0 (+ i 1))) ((= i 500))
      (vector-set! chain i (make-particle (* 1.01 i) (* 0.1 (mod i 3)) 0.0 0.0 (+ 1.0 (mod i 2)))))
    (do ((n 0 (+ n 1))) ((= n steps))
      (do ((i 1 (+ i 1))) ((= i 500))
        (pull! (vector-ref chain (- i 1)) (vector-ref chain i)))
      (vector-for-each move! chain))
    (exact (floor (* 1000 (particle-x (vector-ref chain 499)))))))

(write (run (string->number (cadr (command-line)))))
(newline)
