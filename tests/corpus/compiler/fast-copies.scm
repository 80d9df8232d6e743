;; Loops whose guesses about numbers turn out wrong part of the way through.
(import (rnrs))

(define (show . items) (for-each (lambda (item) (write item) (display " ")) items) (newline))
(define (failing thunk) (guard (problem (#t (condition-who problem))) (thunk)))

(define (scale! items factor count)
  (do ((i 0 (+ i 1))) ((= i count) items)
    (vector-set! items i (* factor (vector-ref items i)))))

(show (scale! (vector 1.5 2 1/2 1e-200 +i) 2.0 5))
(show (scale! (vector 1 (greatest-fixnum) 2.5 3) 2 4))
(let ((items (vector 1.0 2.0 'three 4.0)))
  (show (failing (lambda () (scale! items 2.0 4))) items))
(let ((items (vector 1.0 2.0)))
  (show (failing (lambda () (scale! items 2.0 3))) items))

;; The stores replace a row that the loop reads.
(define (overwrite! matrix target)
  (do ((i 0 (+ i 1)) (sum 0 (+ sum (vector-ref (vector-ref matrix 0) i)))) ((= i 2) sum)
    (vector-set! target 0 (vector (* 10 (+ i 1)) (* 100 (+ i 1))))))
(let ((matrix (vector (vector 1 2))))
  (show (overwrite! matrix (vector #f)) (overwrite! matrix matrix)))

;; Each store feeds the next load, if the two vectors are one.
(define (shift! to from)
  (do ((i 1 (+ i 1))) ((= i 40) (vector-ref to 39))
    (vector-set! to i (+ (vector-ref from (- i 1)) 1.0))))
(let ((a (make-vector 40 0.0)) (b (make-vector 40 0.0)))
  (do ((n 0 (+ n 1))) ((= n 20)) (shift! a b))
  (show (shift! a b) (shift! a a)))

(define (mix start rounds)
  (do ((i 0 (+ i 1))
       (h start (bitwise-and (* (bitwise-xor h i) 1099511628211) #xFFFFFFFFFFFFFFFF)))
      ((= i rounds) h)))
(show (mix 14695981039346656037 1000) (mix -7 3) (mix (expt 2 70) 3) (mix (expt 2 70) 0))
(show (failing (lambda () (mix 1.0 1))))

(define (power base exponent modulus)
  (do ((i 0 (+ i 1)) (result 1 (mod (* result base) modulus))) ((= i exponent) result)))
(show (power 987654321987654321 50 1152921504606846883) (power -3 5 7) (power 3 5 -7) (power 2.0 5 7))

(define (count-up from to) (do ((i from (+ i 1)) (turns 0 (+ turns 1))) ((>= i to) (list i turns))))
(show (count-up (- (greatest-fixnum) 1) (+ (greatest-fixnum) 2)) (count-up 0.5 3) (count-up 0 2.5))

(define-record-type body (fields (mutable x)))
(define (decay! body turns)
  (do ((i 0 (+ i 1))) ((= i turns) (body-x body))
    (body-x-set! body (/ (body-x body) 1024))))
(show (decay! (make-body 1.0) 3) (= (decay! (make-body 1.0) 50) (expt 2.0 -500)) (decay! (make-body 1) 2))
