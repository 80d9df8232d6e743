;; The report of an uncaught condition shows its own fields, and shortens cyclic irritants.
(import (rnrs) (rnrs mutable-pairs))

(define-condition-type &overdrawn &error make-overdrawn overdrawn? (amount overdrawn-amount))

(define ring (list 1 2))
(set-cdr! (cdr ring) ring)
(display "before")
(raise (condition (make-overdrawn 25)
                  (make-who-condition 'withdraw)
                  (make-message-condition "not enough money")
                  (make-irritants-condition (list "savings" ring))))
