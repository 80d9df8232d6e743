;; The last form is in the backtrace too, and an undefined procedure is placed at its call.
(define (start) (list (helper 1)))
(start)
