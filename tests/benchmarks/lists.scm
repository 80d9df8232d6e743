;; Merge sort, permutations and higher-order passes over long lists, with deep recursion.
;; size 40 gives 816106
;; size 4 gives 81560
(import (rnrs))

(define seed 1)
(define (random-below limit)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed limit))

(define (random-list count)
  (if (= count 0)
      '()
      (let ((item (random-below 1000000)))
        (cons item (random-list (- count 1))))))

(define (merge a b)
  (cond ((null? a) b)
        ((null? b) a)
        ((< (car b) (car a)) (cons (car b) (merge a (cdr b))))
        (else (cons (car a) (merge (cdr a) b)))))

(define (halves items)
  (let deal ((items items) (left '()) (right '()))
    (if (null? items) (values left right) (deal (cdr items) right (cons (car items) left)))))

(define (merge-sort items)
  (if (or (null? items) (null? (cdr items)))
      items
      (call-with-values (lambda () (halves items))
        (lambda (left right) (merge (merge-sort left) (merge-sort right))))))

(define (permutations items)
  (if (null? items)
      '(())
      (apply append
             (map (lambda (first)
                    (map (lambda (rest) (cons first rest))
                         (permutations (filter (lambda (item) (not (eq? item first))) items))))
                  items))))

(define (run rounds)
  (do ((i 0 (+ i 1))
       (total 0 (let* ((sorted (merge-sort (random-list 30000)))
                       (gaps (map - (append (cdr sorted) '(1000000)) sorted)))
                  (+ total
                     (fold-right max 0 gaps)
                     (length (filter even? gaps))
                     (length (permutations '(a b c d e f g)))))))
      ((= i rounds) total)))

(write (run (string->number (cadr (command-line)))))
(newline)
