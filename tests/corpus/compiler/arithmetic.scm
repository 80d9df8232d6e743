;; Arithmetic that the optimiser specialises, on the values that its guesses get wrong.
(import (rnrs))

(define (show . items) (write items) (newline))
(define (attempt thunk)
  (guard (c ((assertion-violation? c) (list (condition-who c) (condition-irritants c))))
    (thunk)))

;; Looks like float code, and gets every other kind of number.
(define (horner x coefficients)
  (let loop ((rest coefficients) (total 0.0) (exact-total 0))
    (if (null? rest)
        (list total exact-total)
        (loop (cdr rest) (+ (* total x) (car rest)) (+ (* exact-total x) (car rest))))))
(show (horner 2 '(1 2 3)) (horner 0.5 '(1 2 3)) (horner 1/2 '(1 2 3)) (horner +i '(1 2 3)))
(show (horner 1e-300 '(1.0 0.0)) (horner (expt 2 70) '(1 0)) (attempt (lambda () (horner 'x '(1)))))

(define (shapes x)
  (let ((near (* x 1)))
    (list (floor near) (ceiling near) (truncate near) (round near) (expt near 2) (min near 1) (max 1 near))))
(for-each (lambda (x) (show (shapes x))) (list -2.5 3.5 -0.25 +nan.0 +inf.0 7 7/2 (expt 2 40)))
(show (attempt (lambda () (shapes (string->number "+i")))))

;; Looks like fixnum code, and leaves the range.
(define (count-from start steps)
  (do ((i 0 (+ i 1)) (n start (+ n 1))) ((= i steps) n)))
(show (count-from (- (greatest-fixnum) 1) 3) (count-from -1.5 3))
(define (double-until n limit) (if (> n limit) n (double-until (+ n n) limit)))
(show (double-until 1 (expt 10 20)) (- (least-fixnum)) (abs (least-fixnum)) (div (least-fixnum) -1))

;; Its base cases are copied to its calls.
(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))
(show (fib 15) (fib 7.0) (fib 7/2) (attempt (lambda () (fib "7"))))

;; Integers around one and two machine words, against the same sums done another way.
(define edges
  (let ((powers (map (lambda (n) (expt 2 n)) '(0 60 63 64 126 127 128 640 2000))))
    (apply append (map (lambda (n) (list n (- n) (- n 1) (- 1 n))) powers))))
(define (for-all-pairs? holds?)
  (for-all (lambda (a) (for-all (lambda (b) (holds? a b)) edges)) edges))
(show (for-all-pairs? (lambda (a b) (eqv? (- (+ a b) b) a)))
      (for-all-pairs? (lambda (a b) (eqv? (* 4 a b) (- (expt (+ a b) 2) (expt (- a b) 2)))))
      (for-all-pairs? (lambda (a b) (or (zero? b) (eqv? a (+ (* b (div a b)) (mod a b))))))
      (for-all-pairs? (lambda (a b) (eqv? (+ a b) (+ (bitwise-and a b) (bitwise-ior a b)))))
      (for-all-pairs? (lambda (a b) (eq? (< a b) (negative? (- a b)))))
      (for-all (lambda (a) (eqv? (bitwise-arithmetic-shift a 64) (* a (expt 2 64)))) edges)
      (for-all (lambda (a) (eqv? (bitwise-arithmetic-shift a -64) (div a (expt 2 64)))) edges))
(show (* 6364136223846793005 18446744073709551615) (apply + (list (greatest-fixnum) 1 2)))

;; Bytevector accesses that are inline, at and past each of their limits.
(define bytes (make-bytevector 23 0))
(define (double-round-trip index x)
  (attempt (lambda ()
             (bytevector-ieee-double-native-set! bytes index x)
             (bytevector-ieee-double-native-ref bytes index))))
(define (word-round-trip index n)
  (attempt (lambda ()
             (bytevector-u32-native-set! bytes index n)
             (bytevector-u32-native-ref bytes index))))
(show (map double-round-trip '(0 8 8 8) '(1.5 1e-310 1/4 3)))
(show (map (lambda (index x) (car (double-round-trip index x))) '(16 4 -8 0) '(1.0 1.0 1.0 x)))
(show (map word-round-trip '(0 16) '(0 4294967295)))
(show (map (lambda (index n) (car (word-round-trip index n))) '(20 2 0 0) '(1 1 4294967296 -1)))
