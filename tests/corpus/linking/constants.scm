;; Objects that transformers put into their output.
(library (shapes)
  (export make-point point? point-x point-y point-y-set! origin double)
  (import (rnrs))
  (define-record-type point (fields x (mutable y)))
  (define-record-type sentinel)
  (define origin (make-sentinel))
  (define (double x) (* 2 x)))
(import (rnrs) (show) (shapes) (only (srfi 69) alist->hash-table hash-table-ref))

(define-syntax early
  (syntax-rules ()
    ((_ e) (let-syntax ((value (lambda (form) #`(quote #,e)))) (value)))))
(define-syntax cell-type
  (let ((type (make-record-type-descriptor 'cell #f #f #f #f '#((immutable value)))))
    (lambda (form) #`(quote #,type))))
(define-record-type tagged (nongenerative tagged-uid) (fields tag))

(show "a type" (record-type-name cell-type))
(show "one type" (eq? cell-type cell-type))
(show "its procedures"
      ((record-accessor cell-type 0)
       ((record-constructor (make-record-constructor-descriptor cell-type #f #f)) 7)))
(show "a type with a uid"
      (eq? (record-type-descriptor tagged)
           (early (make-record-type-descriptor 'tagged #f 'tagged-uid #f #f '#((immutable tag))))))

(define (point) (early (make-point 1 "two")))
(show "a library's record" (list (point? (point)) (point-x (point)) (point-y (point))))
(show "one record" (eq? (point) (point)))
(show "a library's own object" (eq? origin (early origin)))
(show "a cycle"
      (let ((p (early (let ((p (make-point 1 #f))) (point-y-set! p (list p)) p))))
        (eq? p (car (point-y p)))))
(show "a condition"
      (let ((c (early (condition (make-error) (make-message-condition "oh")))))
        (list (error? c) (condition-message c))))
(show "procedures" (map (lambda (f) (f -4)) (early (list abs double))))

(define-syntax filled
  (syntax-rules ()
    ((_ table (key value) ...) (early (let ((t table)) (hashtable-set! t key value) ... t)))))
(show "by symbol" (hashtable-ref (filled (make-eq-hashtable) ('a 1) ('b 2)) 'b #f))
(show "by content"
      (hashtable-ref (filled (make-hashtable equal-hash equal?) ('(a "b") 1) (1.5 2)) '(a "b") #f))
(show "by address"
      (let ((t (filled (make-eq-hashtable) ((list 1) 'found))))
        (hashtable-ref t (vector-ref (hashtable-keys t) 0) #f)))
(show "immutable" (hashtable-mutable? (early (hashtable-copy (make-eqv-hashtable)))))
(show "of an SRFI" (hash-table-ref (early (alist->hash-table '((a . 1)))) 'a))
(show "syntax"
      (syntax-case #'(car #(x 1) . 2) (car)
        ((car #(a b) . c) (list (bound-identifier=? #'a #'x) (syntax->datum #'(b c))))))
