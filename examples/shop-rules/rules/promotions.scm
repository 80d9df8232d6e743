;; This week's offers. The application reads them when it starts, so an edit needs no build.
(import (shop) (pricing))

(define (promote! order)
  (when (positive? (order-quantity-of order "teapot"))
    (order-discount! order "teapot week" (percent 20 (order-total order))))
  (when (positive? (order-quantity-of order "spoon"))
    (order-discount! order "the spoon voucher" 500)))
