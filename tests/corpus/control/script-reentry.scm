;; The continuation of a script's top-level form includes the forms after it.
(define again #f)
(define passes 0)
(display (call/cc (lambda (k) (set! again k) 'first)))
(newline)
(set! passes (+ passes 1))
(when (< passes 3) (again passes))
(display "done\n")
