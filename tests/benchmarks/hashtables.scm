;; Memoises, counts and marks in tables keyed by numbers, strings, pairs and identity.
;; size 30 gives 567465
;; size 3 gives 56723
(import (rnrs))

(define seed 1)
(define (random-below limit)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed limit))

(define (increment n) (+ n 1))

(define (longest-collatz-chain limit)
  (define known (make-eqv-hashtable))
  (define (chain n)
    (or (hashtable-ref known n #f)
        (let ((steps (+ 1 (chain (if (even? n) (div n 2) (+ (* 3 n) 1))))))
          (hashtable-set! known n steps)
          steps)))
  (hashtable-set! known 1 1)
  (do ((n 1 (+ n 1)) (longest 0 (max longest (chain n))))
      ((> n limit) longest)))

(define (distinct-words count)
  (let ((tally (make-hashtable string-hash string=?)))
    (do ((i 0 (+ i 1)))
        ((= i count) (hashtable-size tally))
      (hashtable-update! tally (string-append "w" (number->string (random-below 5000))) increment 0))))

(define (cells-visited-oddly steps)
  (let ((visited (make-hashtable equal-hash equal?)))
    (do ((i 0 (+ i 1)))
        ((= i steps) (hashtable-size visited))
      (let* ((x (random-below 100))
             (cell (cons x (random-below 100))))
        (if (hashtable-contains? visited cell)
            (hashtable-delete! visited cell)
            (hashtable-set! visited cell #t))))))

(define (distinct-objects count)
  (let ((objects (make-vector count #f))
        (seen (make-eq-hashtable)))
    (do ((i 0 (+ i 1)))
        ((= i count) (hashtable-size seen))
      (vector-set! objects i (list i))
      (hashtable-update! seen (vector-ref objects (random-below (+ i 1))) increment 0))))

(define (run rounds)
  (do ((i 0 (+ i 1))
       (total 0 (let* ((words (distinct-words 10000))
                       (cells (cells-visited-oddly 10000))
                       (objects (distinct-objects 20000)))
                  (+ total words cells objects (longest-collatz-chain (+ 10000 i))))))
      ((= i rounds) total)))

(write (run (string->number (cadr (command-line)))))
(newline)
