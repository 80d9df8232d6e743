;;; Loading source files.

;; Each form is expanded only after those before it have run, as at the REPL.
(define load
  (case-lambda
    ((filename) (load filename (interaction-environment)))
    ((filename environment)
     (let next ((forms (%read-forms filename)))
       (cond ((null? forms) (if #f #f))
             ((null? (cdr forms)) (eval (car forms) environment))
             (else
              (eval (car forms) environment)
              (next (cdr forms))))))))
