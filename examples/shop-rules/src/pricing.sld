;; The rules that seldom change. They are compiled into the application.
(define-library (pricing)
  (import (scheme base) (shop))
  (export percent apply-standing-rules!)
  (begin
    (define (percent share cents)
      (quotient (* share cents) 100))

    ;; Takes 10% off each line of ten or more, and then 5% off a member's whole order.
    (define (apply-standing-rules! order)
      (for-each (lambda (line)
                  (when (>= (line-quantity line) 10)
                    (order-discount! order
                                     (string-append "bulk " (line-product line))
                                     (percent 10 (* (line-cents line) (line-quantity line))))))
                (order-lines order))
      (when (eq? (order-tier order) 'member)
        (order-discount! order "membership" (percent 5 (order-total order)))))))
