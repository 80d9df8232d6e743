;; A script needs no imports. This one defines a macro, evaluates data and recovers from errors.

(define-syntax try
  (syntax-rules (otherwise)
    ((_ expression otherwise fallback)
     (guard (problem (#t fallback)) expression))))

(define arithmetic (environment '(only (scheme base) + - * / expt let)))

(define (calculate formula)
  (write formula)
  (display " = ")
  (display (try (eval formula arithmetic) otherwise "no answer"))
  (newline))

(for-each calculate
          '((+ 1/3 1/6)
            (expt 2 100)
            (let ((side 1.5)) (* side side))
            (/ 1 0)
            (delete-file "calculator.scm")))
