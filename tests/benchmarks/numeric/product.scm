;; Multiplies matrices that are vectors of vectors, by rows and by dot products.
;; size 300 gives 2476460
;; size 20 gives 67746765
(import (rnrs))

(define (make-matrix size element)
  (let ((rows (make-vector size)))
    (do ((i 0 (+ i 1))) ((= i size) rows)
      (vector-set! rows i (make-vector size 0))
      (do ((j 0 (+ j 1))) ((= j size))
        (put! rows i j (element i j))))))

(define (get matrix i j) (vector-ref (vector-ref matrix i) j))
(define (put! matrix i j x) (vector-set! (vector-ref matrix i) j x))

(define (by-rows a b size)
  (let ((c (make-matrix size (lambda (i j) 0.0))))
    (do ((i 0 (+ i 1))) ((= i size) c)
      (do ((k 0 (+ k 1))) ((= k size))
        (let ((factor (get a i k)))
          (do ((j 0 (+ j 1))) ((= j size))
            (put! c i j (+ (get c i j) (* factor (get b k j))))))))))

(define (by-dots a b size)
  (make-matrix size
               (lambda (i j)
                 (do ((k 0 (+ k 1)) (sum 0 (+ sum (* (get a i k) (get b k j)))))
                     ((= k size) sum)))))

(define (run size)
  (let ((a (make-matrix size (lambda (i j) (/ (+ i j 1.0) (* size size))))))
    (do ((round 0 (+ round 1))
         (b a (by-dots a (by-rows a (by-rows a b size) size) size)))
        ((= round 4) (exact (floor (* 1e9 (get b 3 5))))))))

(write (run (string->number (cadr (command-line)))))
(newline)
