;; (check (expression expected) ...) reports each expression whose outcome is not the expected datum.
(define-library (check)
  (import (scheme base) (scheme write) (rnrs conditions))
  (export check)
  (begin
    (define (outcome thunk)
      (guard (c ((implementation-restriction-violation? c) (list 'restriction (condition-who c)))
                ((assertion-violation? c) (list 'assertion (condition-who c))))
        (call-with-values thunk (lambda all (if (= (length all) 1) (car all) (cons 'values all))))))

    (define (run cases)
      (for-each (lambda (entry)
                  (let ((actual (outcome (car entry))))
                    (unless (equal? actual (cadr entry))
                      (write (list (cddr entry) 'gave actual))
                      (newline))))
                cases)
      (display (length cases))
      (display " checked\n"))

    (define-syntax check
      (syntax-rules ()
        ((_ (expression expected) ...)
         (run (list (cons (lambda () expression) '(expected . expression)) ...)))))))
