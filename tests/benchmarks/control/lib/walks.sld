;;; The work that each generator does: it yields the leaves of a tree, ten million in all.
(define-library (walks)
  (import (scheme base) (scheme time) (scheme write))
  (export time-generator)
  (begin
    (define (tree depth) (if (= depth 0) 1 (cons (tree (- depth 1)) (tree (- depth 1)))))
    (define leaves (tree 10))

    (define (walk tree yield)
      (if (pair? tree)
          (begin (walk (car tree) yield) (walk (cdr tree) yield))
          (yield tree)))

    ;; A generator is made from a procedure that takes `yield`, and gives #f at its end.
    (define (time-generator name make-generator)
      (let ((start (current-jiffy)))
        (let rounds ((left 10000) (sum 0))
          (if (> left 0)
              (let ((next (make-generator (lambda (yield) (walk leaves yield)))))
                (let take ((sum sum))
                  (let ((leaf (next)))
                    (if leaf (take (+ sum leaf)) (rounds (- left 1) sum)))))
              (for-each display
                        (list name "\t" (/ (* 1e9 (- (current-jiffy) start)) (jiffies-per-second) sum)
                              "\t" sum "\n"))))))))
