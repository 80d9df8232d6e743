;; Rolls dice with SplitMix64, whose state is an assigned variable.
;; size 60000000 gives 2998646
;; size 20000 gives 1031
(import (rnrs))

(define state 1)

(define (wrap n) (bitwise-and n #xFFFFFFFFFFFFFFFF))
(define (fold-down n count) (bitwise-xor n (bitwise-arithmetic-shift-right n count)))

(define (next!)
  (set! state (wrap (+ state #x9E3779B97F4A7C15)))
  (let* ((z (wrap (* (fold-down state 30) #xBF58476D1CE4E5B9)))
         (z (wrap (* (fold-down z 27) #x94D049BB133111EB))))
    (fold-down z 31)))

(define (run rolls)
  (let ((counts (make-vector 20 0)))
    (do ((n 0 (+ n 1))) ((= n rolls) (vector-ref counts 7))
      (let ((face (mod (next!) 20)))
        (vector-set! counts face (+ (vector-ref counts face) 1))))))

(write (run (string->number (cadr (command-line)))))
(newline)
