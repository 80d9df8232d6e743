;; The part of R6RS that the benchmarks use and that neither Gambit nor CHICKEN has.

;; The benchmarks divide only where these agree with div and mod.
(define (div a b) (quotient a b))
(define (mod a b) (modulo a b))

(define (fold-left combine total items)
  (if (null? items) total (fold-left combine (combine total (car items)) (cdr items))))

(define (fold-right combine total items)
  (if (null? items) total (combine (car items) (fold-right combine total (cdr items)))))

(define (filter wanted? items)
  (cond ((null? items) '())
        ((wanted? (car items)) (cons (car items) (filter wanted? (cdr items))))
        (else (filter wanted? (cdr items)))))

(define (exact x) (inexact->exact x))
(define (inexact x) (exact->inexact x))

(define (make-bytevector size fill) (make-u8vector size fill))
(define (bytevector-u8-ref bytes index) (u8vector-ref bytes index))
(define (bytevector-u8-set! bytes index byte) (u8vector-set! bytes index byte))

(define (call-with-string-output-port writer)
  (let ((port (open-output-string)))
    (writer port)
    (get-output-string port)))

(define-macro (define-record-type name fields)
  (define (join . parts) (string->symbol (apply string-append (map symbol->string parts))))
  (define (field-name field) (if (pair? field) (cadr field) field))
  (let ((names (map field-name (cdr fields))))
    `(define-plain-record ,name ,(join name '-type)
       (,(join 'make- name) ,@names) ,(join name '?)
       ,@(map (lambda (field) (list field (join name '- field) (join name '- field '-set!)))
              names))))

;; Enough for one clause, in a program that never raises what the clause would decline.
(define-macro (guard clauses . body)
  `((call/cc
     (lambda (leave)
       (with-exception-handler
        (lambda (,(car clauses)) (leave (lambda () (cond ,@(cdr clauses)))))
        (lambda () (let ((result (begin ,@body))) (lambda () result))))))))
