;; Descriptive statistics over lists of numbers.
(define-library (stats)
  (import (scheme base) (only (srfi 1) fold))
  (export sum-squares mean min+max)
  (begin
    ;; The sum of the squares of `numbers`.
    (define (sum-squares numbers)
      (fold + 0 (map square numbers)))

    ;; The arithmetic mean, which is exact if the numbers are.
    (define (mean numbers)
      (when (null? numbers)
        (error "an empty list has no mean"))
      (/ (fold + 0 numbers) (length numbers)))

    ;; Two values: the least and the greatest.
    (define (min+max numbers)
      (values (apply min numbers) (apply max numbers)))))
