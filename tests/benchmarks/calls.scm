;; Plain procedure calls on small integers: tree recursion, nested recursion and mutual tail calls.
;; size 300 gives 44625000
;; size 30 gives 4458450
(import (rnrs))

(define (ways-to-climb steps)
  (if (< steps 3)
      steps
      (+ (ways-to-climb (- steps 1)) (ways-to-climb (- steps 2)))))

(define (takeuchi x y z)
  (if (< y x)
      (takeuchi (takeuchi (- x 1) y z) (takeuchi (- y 1) z x) (takeuchi (- z 1) x y))
      z))

(define (ackermann m n)
  (cond ((= m 0) (+ n 1))
        ((= n 0) (ackermann (- m 1) 1))
        (else (ackermann (- m 1) (ackermann m (- n 1))))))

(define (ping n score) (if (= n 0) score (pong (- n 1) (+ score 3))))
(define (pong n score) (if (= n 0) score (ping (- n 1) (- score 1))))

(define (run rounds)
  (do ((i 0 (+ i 1))
       (total 0 (let ((extra (mod i 2)))
                  (+ total
                     (ways-to-climb (+ 24 extra))
                     (takeuchi (+ 18 extra) 12 6)
                     (ackermann 3 (+ 5 extra))
                     (ping (+ 50000 i) 0)))))
      ((= i rounds) total)))

(write (run (string->number (cadr (command-line)))))
(newline)
