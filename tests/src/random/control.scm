(define plain (make-continuation-prompt-tag))
(define with-handler (make-continuation-prompt-tag))
(define p (make-parameter 10))
(define q (make-parameter 20))
(define notes (make-parameter #f))

(define (hide x) (string->number (number->string x)))
(define (mix a b) (modulo (+ (* 31 a) b) 1009))
(define (leave x)
  (if (continuation-prompt-available? with-handler) (abort-current-continuation with-handler x) x))
(define (note x)
  (set-car! (notes) (cons x (car (notes))))
  x)

;; The notes of a program, and then its value.
(define (try main)
  (parameterize ((notes (list '())))
    (note (with-exception-handler (lambda (e) (if (number? e) e (raise e))) main))
    (reverse (car (notes)))))
