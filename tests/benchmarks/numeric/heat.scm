;; Spreads heat over a plate: a stencil on vectors of floats, in generic arithmetic.
;; size 12000 gives 522222
;; size 60 gives 255050
(import (rnrs))

(define side 100)

(define (make-plate)
  (let ((plate (make-vector (* side side) 20.0)))
    (do ((column 0 (+ column 1)))
        ((= column side) plate)
      (vector-set! plate column (+ 100.0 column)))))

(define (diffuse! from to)
  (do ((row 1 (+ row 1)))
      ((= row (- side 1)))
    (do ((column 1 (+ column 1)))
        ((= column (- side 1)))
      (let* ((index (+ (* row side) column))
             (here (vector-ref from index))
             (around (+ (vector-ref from (- index 1))
                        (vector-ref from (+ index 1))
                        (vector-ref from (- index side))
                        (vector-ref from (+ index side)))))
        (vector-set! to index (+ here (* 0.2 (- around (* 4.0 here)))))))))

(define (total-heat plate)
  (do ((index 0 (+ index 1)) (total 0.0 (+ total (vector-ref plate index))))
      ((= index (vector-length plate)) total)))

(define (run steps)
  (let loop ((step 0) (from (make-plate)) (to (make-plate)))
    (cond ((= step steps) (exact (round (total-heat from))))
          (else (diffuse! from to)
                (loop (+ step 1) to from)))))

(write (run (string->number (cadr (command-line)))))
(newline)
