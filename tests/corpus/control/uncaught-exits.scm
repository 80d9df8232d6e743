;; An uncaught error runs the exits, innermost first. One that fails hides neither the first error
;; nor the exits outside it.
(import (rnrs))

(define (guarded name body after)
  (dynamic-wind (lambda () (display name) (display " in\n"))
                body
                (lambda () (display name) (display " out\n") (after)))
  (display "not reached\n"))

(define (work) (error 'work "failed"))
(define (tidy) (error 'tidy "failed too"))

(guarded "outer" (lambda () (guarded "inner" work tidy)) values)
