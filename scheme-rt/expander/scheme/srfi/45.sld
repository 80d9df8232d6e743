;;; SRFI 45: primitives for iterative lazy algorithms.
(define-library (srfi 45)
  (import (scheme base) (scheme lazy))
  (export delay force eager (rename delay-force lazy))
  (begin
    ;; Unlike make-promise, this wraps a promise in another.
    (define (eager value)
      (delay value))))
