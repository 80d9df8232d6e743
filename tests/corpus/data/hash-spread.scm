;; Keys that differ get different hashes, and keep them while the collector moves their parts.
(import (scheme base) (scheme write) (rnrs hashtables) (only (srfi 69) hash-by-identity))

(define-record-type state (make-state n) state? (n state-n))

(define (show . values) (write values) (newline))

(define (tabulate count make)
  (do ((i 0 (+ i 1)) (items '() (cons (make i) items))) ((= i count) items)))

(define (churn) (tabulate 3000 vector))

(define (is-spread? hash keys)
  (let ((codes (map hash keys))
        (seen (make-eqv-hashtable))
        (table (make-hashtable equal-hash equal?)))
    (for-each (lambda (code) (hashtable-set! seen code #t)) codes)
    (for-each (lambda (key) (hashtable-set! table (list key) key)) keys)
    (churn)
    (and (= (hashtable-size seen) (length keys))
         (equal? codes (map hash keys))
         (equal? keys (map (lambda (key) (hashtable-ref table (list key) #f)) keys)))))

(define (nest depth leaf) (if (= depth 0) leaf (list (nest (- depth 1) leaf))))

(for-each (lambda (name make) (show name (is-spread? equal-hash (tabulate 20 make))))
          '(record procedure table port deep long)
          (list (lambda (i) (cons (make-state 0) #\a))
                (lambda (i) (vector car (lambda () i)))
                (lambda (i) (list (make-eq-hashtable)))
                (lambda (i) (list (open-input-string "")))
                (lambda (i) (nest 100 i))
                (lambda (i) (let ((row (make-vector 5000 0))) (vector-set! row 4999 i) row))))

(show 'identity (is-spread? hash-by-identity (tabulate 20 list)))

(show 'cycles (= (equal-hash '#0=(1 #0# . #0#)) (equal-hash '#1=(1 #1# 1 #1# . #1#))))

(let ((table (make-hashtable equal-hash (lambda (a b) (= (state-n a) (state-n b))))))
  (hashtable-set! table (make-state 1) 'found)
  (show 'fields (hashtable-ref table (make-state 1) #f)))
