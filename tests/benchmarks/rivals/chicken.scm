;; Goes before r6rs.scm and a benchmark. CHICKEN has hash tables only as an extension, so the
;; benchmark that needs them has no figure.
(import (chicken condition) (only (chicken process-context) argv) (srfi 4))

(define-syntax define-macro
  (syntax-rules ()
    ((_ (name . formals) body ...)
     (define-syntax name
       (er-macro-transformer
        (lambda (form rename same?) (apply (lambda formals body ...) (cdr form))))))))

(define-macro (define-plain-record name type constructor predicate . fields)
  `(define-record ,name ,@(map car fields)))

(define (command-line) (argv))
(define (raise object) (abort object))

;; Its own flonum operations do not check their arguments.
(define fl+ +)
(define fl- -)
(define fl* *)
(define fl/ /)
(define flsqrt sqrt)
