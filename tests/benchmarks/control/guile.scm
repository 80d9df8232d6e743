;; The same on Guile's own prompts.
(import (walks))

(define tag (make-prompt-tag))

(time-generator
 "Guile's prompts"
 (lambda (body)
   (define (resume) (body (lambda (item) (abort-to-prompt tag item))) #f)
   (lambda () (call-with-prompt tag resume (lambda (k item) (set! resume k) item)))))
