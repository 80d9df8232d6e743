;; Goes before r6rs.scm and a benchmark. The code stays safe and its arithmetic generic.
(declare (standard-bindings) (extended-bindings) (block))

(define-macro (define-plain-record name type constructor predicate . fields)
  `(define-type ,type constructor: ,(car constructor) predicate: ,predicate ,@fields))

(define-macro (when test . body) `(if ,test (begin ,@body)))
(define-macro (unless test . body) `(if (not ,test) (begin ,@body)))

(define (make-eq-hashtable) (make-table test: eq?))
(define (make-eqv-hashtable) (make-table test: eqv?))
(define (make-hashtable hash same?) (make-table test: same? hash: hash))
(define string-hash string=?-hash)
(define equal-hash equal?-hash)
(define (hashtable-ref table key default) (table-ref table key default))
(define (hashtable-set! table key value) (table-set! table key value))
(define (hashtable-delete! table key) (table-set! table key))
(define (hashtable-contains? table key) (not (eq? (table-ref table key table) table)))
(define (hashtable-size table) (table-length table))
(define (hashtable-update! table key change default)
  (table-set! table key (change (table-ref table key default))))
