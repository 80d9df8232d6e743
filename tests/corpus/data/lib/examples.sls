;; (show label expression ...) prints, on one line, what each expression returns or raises.
(library (examples)
  (export show ring churn)
  (import (rnrs) (rnrs mutable-pairs))

  (define (outcome thunk)
    (guard (c ((assertion-violation? c) 'violation)
              ((error? c) 'error)
              ((not (condition? c)) (list 'raised c)))
      (call-with-values thunk (case-lambda ((value) value) (several (cons 'values several))))))

  (define (show-all label . thunks)
    (display label)
    (display ":")
    (for-each (lambda (thunk) (display " ") (write (outcome thunk))) thunks)
    (newline))

  (define-syntax show
    (syntax-rules ()
      ((_ label expression ...) (show-all label (lambda () expression) ...))))

  (define (ring . items)
    (let ((ls (map values items)))
      (set-cdr! (list-tail ls (- (length ls) 1)) ls)
      ls))

  ;; Allocates enough to make the collector move what is live.
  (define (churn)
    (do ((i 0 (+ i 1)) (junk #f (make-vector 1000 i))) ((= i 1500) junk))))
