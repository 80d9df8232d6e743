;; Runs transactions that raise, unwind and roll back, with guard and dynamic-wind.
;; size 500000 gives (23759299 0)
;; size 50000 gives (2370453 0)
(import (rnrs))

(define-record-type overdraft (fields account shortfall))

(define balances (make-vector 16 100))
(define open-transactions 0)

(define (adjust! account amount)
  (let ((balance (+ (vector-ref balances account) amount)))
    (when (< balance 0) (raise (make-overdraft account (- balance))))
    (vector-set! balances account balance)))

(define (in-transaction thunk)
  (dynamic-wind
    (lambda () (set! open-transactions (+ open-transactions 1)))
    thunk
    (lambda () (set! open-transactions (- open-transactions 1)))))

;; The result is how much was missing.
(define (transfer! from to amount)
  (adjust! to amount)
  (guard (problem ((overdraft? problem)
                   (adjust! to (- amount))
                   (overdraft-shortfall problem)))
    (in-transaction (lambda () (adjust! from (- amount)) 0))))

(define (first-account wanted?)
  (call/cc (lambda (return)
             (for-each (lambda (account) (when (wanted? account) (return account)))
                       '(0 1 2 3 4 5 6 7))
             15)))

(define (run transfers)
  (do ((i 0 (+ i 1))
       (missing 0 (let ((poor (first-account (lambda (n) (< (vector-ref balances n) 50)))))
                    (+ missing (transfer! (mod (* i 7) 16) poor (mod (* i 31) 157))))))
      ((= i transfers) (list missing open-transactions))))

(write (run (string->number (cadr (command-line)))))
(newline)
