;;; SRFI 69: basic hash tables, over those of R6RS.
(define-library (srfi 69)
  (import (scheme base)
          (scheme case-lambda)
          (only (scheme char) string-ci=?)
          (rename (rnrs hashtables)
                  (string-hash plain-string-hash)
                  (string-ci-hash plain-string-ci-hash))
          (only (scm2rs system) %identity-hash)
          (srfi private))
  (export
   make-hash-table hash-table? alist->hash-table
   hash-table-equivalence-function hash-table-hash-function
   hash-table-ref hash-table-ref/default hash-table-set! hash-table-delete! hash-table-exists?
   hash-table-update! hash-table-update!/default
   hash-table-size hash-table-keys hash-table-values hash-table-walk hash-table-fold
   hash-table->alist hash-table-copy hash-table-merge!
   hash string-hash string-ci-hash hash-by-identity)
  (begin
    (define-record-type hash-table
      (wrap contents same? hasher)
      hash-table?
      (contents contents)
      (same? hash-table-equivalence-function)
      (hasher hash-table-hash-function))

    (define/optional (hash key (bound 0))
      (bounded (equal-hash key) bound))

    (define/optional (hash-by-identity key (bound 0))
      (bounded (%identity-hash key) bound))

    (define (default-hasher same?)
      (cond ((eq? same? eq?) hash-by-identity)
            ((eq? same? string=?) string-hash)
            ((eq? same? string-ci=?) string-ci-hash)
            (else hash)))

    (define make-hash-table
      (case-lambda
        (() (make-hash-table equal?))
        ((same?) (make-hash-table same? (default-hasher same?)))
        ((same? hasher . options) (wrap (empty-contents same? hasher) same? hasher))))

    (define (empty-contents same? hasher)
      (cond ((eq? same? eq?) (make-eq-hashtable))
            ((eq? same? eqv?) (make-eqv-hashtable))
            ((eq? hasher hash) (make-hashtable equal-hash same?))
            ((eq? hasher string-hash) (make-hashtable plain-string-hash same?))
            ((eq? hasher string-ci-hash) (make-hashtable plain-string-ci-hash same?))
            (else (make-hashtable (of-one-argument hasher) same?))))

    ;; The SRFI does not say whether a hash function is given a bound, so both kinds are in use.
    ;; The first call finds out which this is.
    (define (of-one-argument hasher)
      (define (with-bound key) (hasher key 536870909))
      (define (find-out key)
        (let ((result (guard (problem ((wrong-count? problem) #f)) (hasher key))))
          (set! call (if result hasher with-bound))
          (or result (with-bound key))))
      (define call find-out)
      (lambda (key) (call key)))

    (define (wrong-count? problem)
      (and (error-object? problem)
           (equal? (error-object-message problem) "wrong number of arguments")))

    (define (alist->hash-table alist . options)
      (let ((table (apply make-hash-table options)))
        (for-each (lambda (entry)
                    (unless (hash-table-exists? table (car entry))
                      (hash-table-set! table (car entry) (cdr entry))))
                  alist)
        table))

    (define absent (list 'absent))

    (define (no-such-key who key)
      (assertion-violation who "the key is not in the table" key))

    (define/optional (hash-table-ref table key (if-absent #f))
      (let ((value (hash-table-ref/default table key absent)))
        (cond ((not (eq? value absent)) value)
              (if-absent (if-absent))
              (else (no-such-key 'hash-table-ref key)))))

    (define (hash-table-ref/default table key default) (hashtable-ref (contents table) key default))
    (define (hash-table-set! table key value) (hashtable-set! (contents table) key value))
    (define (hash-table-delete! table key) (hashtable-delete! (contents table) key))
    (define (hash-table-exists? table key) (hashtable-contains? (contents table) key))
    (define (hash-table-size table) (hashtable-size (contents table)))

    (define/optional (hash-table-update! table key update
                                         (if-absent
                                          (lambda () (no-such-key 'hash-table-update! key))))
      (hash-table-set! table key (update (hash-table-ref table key if-absent))))

    (define (hash-table-update!/default table key update default)
      (hashtable-update! (contents table) key update default))

    (define (hash-table-fold table kons knil)
      (let-values (((keys items) (hashtable-entries (contents table))))
        (do ((i 0 (+ i 1))
             (result knil (kons (vector-ref keys i) (vector-ref items i) result)))
            ((= i (vector-length keys)) result))))

    (define (hash-table-walk table f)
      (let-values (((keys items) (hashtable-entries (contents table))))
        (vector-for-each f keys items)))

    (define (collect f table)
      (reverse (hash-table-fold table (lambda (key value rest) (cons (f key value) rest)) '())))

    (define (hash-table-keys table) (collect (lambda (key value) key) table))
    (define (hash-table-values table) (collect (lambda (key value) value) table))
    (define (hash-table->alist table) (collect cons table))

    (define (hash-table-copy table . options)
      (wrap (hashtable-copy (contents table) #t)
            (hash-table-equivalence-function table)
            (hash-table-hash-function table)))

    (define (hash-table-merge! table other)
      (hash-table-walk other (lambda (key value) (hash-table-set! table key value)))
      table)))
