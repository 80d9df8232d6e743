;; An uncaught error runs the exits, innermost first. One that fails hides neither the first error
;; nor the exits outside it.
(import (rnrs))

(define (guarded name body after)
  (dynamic-wind (lambda () (display name) (display " in\n"))
                body
                (lambda () (display name) (display " out\n") (after))))

(guarded "outer"
         (lambda ()
           (guarded "inner"
                    (lambda () (error 'work "failed"))
                    (lambda () (error 'tidy "failed too"))))
         values)
