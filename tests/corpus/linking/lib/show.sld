(define-library (show)
  (import (scheme base) (scheme write))
  (export show)
  (begin
    (define-syntax show
      (syntax-rules ()
        ((_ label value)
         (let ((result (guard (problem ((error-object? problem) 'refused)) value)))
           (display label) (display ": ") (write result) (newline)))))))
