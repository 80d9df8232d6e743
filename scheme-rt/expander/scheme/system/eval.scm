;;; Loading source files.

(define load
  (case-lambda
    ((filename) (%evaluate-forms (%read-forms filename)))
    ((filename environment) (%evaluate-in environment (%read-forms filename)))))

(define (%evaluate-forms forms)
  (%evaluate-in (interaction-environment) forms))

;; Each form is expanded only after those before it have run, as at the REPL.
(define (%evaluate-in environment forms)
  (cond ((null? forms) (if #f #f))
        ((null? (cdr forms)) (eval (car forms) environment))
        (else
         (eval (car forms) environment)
         (%evaluate-in environment (cdr forms)))))

;; A version of the procedure that evaluates in the host's environment with this number.
(define (%in-environment number procedure)
  (let ((current (%environment-parameter)))
    (lambda arguments
      (if (eqv? (current) number)
          (apply procedure arguments)
          (parameterize ((current number)) (apply procedure arguments))))))
