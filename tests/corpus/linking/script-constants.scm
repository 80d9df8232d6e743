;; A script's transformers may use its record types, and may make closures.
(define-record-type point (make-point x y) point? (x point-x) (y point-y))
(import (show))
(define-syntax early
  (syntax-rules ()
    ((_ e) (let-syntax ((value (lambda (form) #`(quote #,e)))) (value)))))
(define-syntax corner (lambda (form) #`(quote #,(make-point 3 4))))
(show "the script's record" (list (point? (corner)) (point-y (corner))))
(show "a table with its own functions"
      (hashtable-ref (early (let ((t (make-hashtable (lambda (n) (mod n 10)) =)))
                              (hashtable-set! t 12 'twelve)
                              t))
                     12 #f))
(show "a closure" ((early (let ((n 5)) (lambda (x) (map (lambda (y) (+ n y)) x)))) '(1 2)))
