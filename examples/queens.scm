;; Counts the ways to place eight queens on a chessboard, and draws the first.
(import (scheme base) (scheme write) (srfi 1))

(define size 8)

;; A placement lists the column of the queen in each row.
(define (safe? column placement)
  (every (lambda (other distance)
           (not (memv (- column other) (list 0 distance (- distance)))))
         placement
         (iota size 1)))

(define (extensions placement)
  (filter-map (lambda (column) (and (safe? column placement) (cons column placement)))
              (iota size)))

(define (placements rows)
  (if (= rows 0)
      '(())
      (append-map extensions (placements (- rows 1)))))

(define (draw-row queen)
  (for-each (lambda (column) (display (if (= column queen) " Q" " ."))) (iota size))
  (newline))

(let ((solutions (placements size)))
  (display (length solutions))
  (display " solutions, such as\n")
  (for-each draw-row (reverse (first solutions))))
