;; Grows a forest of persistent balanced trees that stays alive through many collections.
;; size 260000 gives 235915
;; size 26000 gives 23745
(import (rnrs))

(define seed 1)
(define (random-below limit)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed limit))

(define-record-type node (fields key height left right))

(define (height tree) (if tree (node-height tree) 0))

(define (join left key right)
  (make-node key (+ 1 (max (height left) (height right))) left right))

(define (rotate-left tree)
  (let ((right (node-right tree)))
    (join (join (node-left tree) (node-key tree) (node-left right))
          (node-key right)
          (node-right right))))

(define (rotate-right tree)
  (let ((left (node-left tree)))
    (join (node-left left)
          (node-key left)
          (join (node-right left) (node-key tree) (node-right tree)))))

(define (lean tree) (- (height (node-right tree)) (height (node-left tree))))

(define (balance left key right)
  (let ((difference (- (height right) (height left))))
    (cond ((> difference 1)
           (rotate-left (join left key (if (< (lean right) 0) (rotate-right right) right))))
          ((< difference -1)
           (rotate-right (join (if (> (lean left) 0) (rotate-left left) left) key right)))
          (else (join left key right)))))

(define (insert tree key)
  (cond ((not tree) (join #f key #f))
        ((< key (node-key tree))
         (balance (insert (node-left tree) key) (node-key tree) (node-right tree)))
        ((> key (node-key tree))
         (balance (node-left tree) (node-key tree) (insert (node-right tree) key)))
        (else tree)))

(define (count tree)
  (if tree (+ (count (node-left tree)) 1 (count (node-right tree))) 0))

(define (run insertions)
  (let ((forest (make-vector (+ 1 (div insertions 2000)) #f)))
    (do ((i 0 (+ i 1)))
        ((= i insertions) (fold-left + 0 (map count (vector->list forest))))
      (let ((index (random-below (vector-length forest))))
        (vector-set! forest index (insert (vector-ref forest index) (random-below 10000)))))))

(write (run (string->number (cadr (command-line)))))
(newline)
