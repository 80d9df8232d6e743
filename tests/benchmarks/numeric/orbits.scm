;; Moves planets round a star under gravity, with flonum operations on mutable records.
;; size 1200000 gives 7438
;; size 24000 gives -7706
(import (rnrs))

(define-record-type body
  (fields mass (mutable x) (mutable y) (mutable vx) (mutable vy)))

(define time-step 0.001)

(define (planet n)
  (let ((radius (inexact n)))
    (make-body (fl* 0.00001 radius) radius 0.0 0.0 (fl/ 1.0 (flsqrt radius)))))

(define (push! body dx dy strength)
  (body-vx-set! body (fl+ (body-vx body) (fl* dx strength)))
  (body-vy-set! body (fl+ (body-vy body) (fl* dy strength))))

(define (attract! a b)
  (let* ((dx (fl- (body-x b) (body-x a)))
         (dy (fl- (body-y b) (body-y a)))
         (square (fl+ (fl* dx dx) (fl* dy dy)))
         (scale (fl/ time-step (fl* square (flsqrt square)))))
    (push! a dx dy (fl* scale (body-mass b)))
    (push! b dx dy (fl- (fl* scale (body-mass a))))))

(define (drift! body)
  (body-x-set! body (fl+ (body-x body) (fl* time-step (body-vx body))))
  (body-y-set! body (fl+ (body-y body) (fl* time-step (body-vy body)))))

(define (step! bodies)
  (do ((rest bodies (cdr rest)))
      ((null? rest))
    (for-each (lambda (other) (attract! (car rest) other)) (cdr rest)))
  (for-each drift! bodies))

(define (run steps)
  (let ((bodies (cons (make-body 1.0 0.0 0.0 0.0 0.0) (map planet '(1 2 3 4 5)))))
    (do ((i 0 (+ i 1)))
        ((= i steps))
      (step! bodies))
    (exact (round (fl* 1000.0 (fold-left fl+ 0.0 (map body-x bodies)))))))

(write (run (string->number (cadr (command-line)))))
(newline)
