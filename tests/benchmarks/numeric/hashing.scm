;; Hashes bytes with FNV-1a: a 64-bit multiplication and a mask for each.
;; size 1000 gives 4030702107449700869
;; size 2 gives 6636167636062478269
(import (rnrs))

(define mask (- (expt 2 64) 1))

(define (hash seed bytes)
  (do ((i 0 (+ i 1))
       (h seed (bitwise-and (* (bitwise-xor h (bytevector-u8-ref bytes i)) 1099511628211) mask)))
      ((= i (bytevector-length bytes)) h)))

(define (run rounds)
  (let ((bytes (make-bytevector 100000 0)))
    (do ((i 0 (+ i 1))) ((= i 100000))
      (bytevector-u8-set! bytes i (mod (* i i) 251)))
    (do ((round 0 (+ round 1)) (h 14695981039346656037 (hash h bytes)))
        ((= round rounds) h))))

(write (run (string->number (cadr (command-line)))))
(newline)
