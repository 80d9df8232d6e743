;; Prints the nanoseconds that an item takes, for three kinds of generator.
(import (scheme base) (scm2rs control) (walks))

(define tag (make-continuation-prompt-tag))

(time-generator
 "shift and reset"
 (lambda (body)
   (define (resume ignored) (reset (body (lambda (item) (shift k (set! resume k) item))) #f))
   (lambda () (resume #f))))

(time-generator
 "prompts and aborts"
 (lambda (body)
   (define (yield item)
     (call-with-composable-continuation (lambda (k) (abort-current-continuation tag k item)) tag))
   (define (resume) (body yield) #f)
   (lambda () (call-with-continuation-prompt resume tag (lambda (k item) (set! resume k) item)))))

(time-generator
 "call/cc"
 (lambda (body)
   (define return #f)
   (define (resume ignored)
     (body (lambda (item) (call/cc (lambda (k) (set! resume k) (return item)))))
     (return #f))
   (lambda () (call/cc (lambda (k) (set! return k) (resume #f))))))
