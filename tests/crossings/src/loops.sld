;; The Scheme side of each crossing. `crossings.rs` has the Lua.
(define-library (loops)
  (import (rnrs))
  (export sum-calls sort-all total-length add)
  (begin
    (define (sum-calls f count)
      (do ((i 0 (+ i 1)) (sum 0 (f sum i))) ((= i count) sum)))

    (define (sort-all make before? count)
      (let ((items (make-vector count)))
        (do ((i 0 (+ i 1))) ((= i count))
          (vector-set! items i (make (mod (* i 7919) count))))
        (vector-sort! before? items)
        (vector-ref items (- count 1))))

    (define (total-length f count)
      (do ((i 0 (+ i 1)) (sum 0 (+ sum (string-length (f i))))) ((= i count) sum)))

    (define (add a b) (+ a b))))
