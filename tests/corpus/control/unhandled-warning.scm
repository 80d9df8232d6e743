;; The initial handler returns for a condition that is not serious, and only for that.
(import (rnrs))

(define (warn . conditions)
  (raise-continuable (apply condition (make-warning) conditions))
  (display "went on\n"))

(warn (make-message-condition "low on ink"))
(guard (e ((error? e) (display "wrong handler\n")))
  (warn (make-who-condition 'print) (make-message-condition "pages left")
        (make-irritants-condition '(3))))
(warn (make-error) (make-message-condition "out of ink"))
