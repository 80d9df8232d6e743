;; Keeps 500 MB of small lists alive, and replaces them one by one. Prints the longest pause.
(import (rnrs) (clock))

(define slots (* 500000 (string->number (cadr (command-line)))))

;; With its slot, each takes 1,000 bytes.
(define (entry n)
  (do ((i 0 (+ i 1)) (items '() (cons n items))) ((= i 62) items)))

(define live (make-vector slots #f))

(let fill ((turn 0) (before (microseconds)) (longest 0))
  (if (= turn (* 8 slots))
      (for-each display (list "pause\t" (/ longest 1000.0) "\t" (length (vector-ref live 0)) "\n"))
      (begin
        (vector-set! live (mod (* turn 7919) slots) (entry turn))
        (let ((now (microseconds)))
          (fill (+ turn 1) now (max longest (- now before)))))))
