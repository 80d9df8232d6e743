;;; The handlers. To them, the async functions of warehouse.rs are ordinary procedures.
(define-library (orders)
  (import (scheme base) (warehouse))
  (export price-order)
  (begin
    (define discount (make-parameter 0))

    (define (price item)
      (let ((cents (list-price item)))
        (- cents (quotient (* cents (discount)) 100))))

    ;; The total in cents. The basket is closed even if the client goes away.
    (define (price-order items percent-off)
      (dynamic-wind open-basket
                    (lambda ()
                      (parameterize ((discount percent-off))
                        (apply + (map price items))))
                    close-basket))))
