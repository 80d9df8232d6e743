;; The edit distance between two strings, in a table that is a vector of vectors.
;; size 100 gives 58966
;; size 1 gives 685
(import (rnrs))

(define (text size seed)
  (do ((i 0 (+ i 1)) (chars '() (cons (integer->char (+ 97 (mod (* i (+ i seed)) 7))) chars)))
      ((= i size) (list->string chars))))

(define (get table i j) (vector-ref (vector-ref table i) j))
(define (put! table i j n) (vector-set! (vector-ref table i) j n))

(define (distance table a b)
  (let ((m (string-length a)) (n (string-length b)))
    (do ((j 0 (+ j 1))) ((> j n)) (put! table 0 j j))
    (do ((i 1 (+ i 1))) ((> i m) (get table m n))
      (put! table i 0 i)
      (do ((j 1 (+ j 1))) ((> j n))
        (let ((cost (if (char=? (string-ref a (- i 1)) (string-ref b (- j 1))) 0 1)))
          (put! table i j (min (+ (get table (- i 1) (- j 1)) cost)
                               (+ (get table (- i 1) j) 1)
                               (+ (get table i (- j 1)) 1))))))))

(define (run rounds)
  (let ((table (vector-map (lambda (size) (make-vector size 0)) (make-vector 801 801))))
    (do ((round 0 (+ round 1))
         (total 0 (+ total (distance table (text 800 round) (text 800 (+ round 3))))))
        ((= round rounds) total))))

(write (run (string->number (cadr (command-line)))))
(newline)
