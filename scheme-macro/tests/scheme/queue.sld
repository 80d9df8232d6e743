;; First-in, first-out queues.
(define-library (queue)
  (import (scheme base))
  (export make-queue queue-empty? enqueue! dequeue!)
  (include "queue-body.scm"))
