(import (rnrs) (rnrs mutable-pairs) (only (rnrs r5rs) quotient remainder modulo))

(define-record-type cell (fields count (mutable weight)))
(define-record-type tagged (parent cell) (fields tag))

(define hiding-place (vector #f))
(define (hide x)
  (vector-set! hiding-place 0 x)
  (vector-ref hiding-place (vector-length (list->vector '()))))

(define (few items)
  (let take ((items items) (n 3))
    (if (or (null? items) (= n 0)) '() (cons (car items) (take (cdr items) (- n 1))))))

;; A copy that every implementation writes alike.
(define (snapshot x)
  (cond ((pair? x) (map snapshot x))
        ((vector? x) (vector-map snapshot x))
        ((cell? x) (list 'cell (cell-count x) (snapshot (cell-weight x))))
        ((flonum? x) (list 'float (cond ((nan? x) 'nan) ((finite? x) (exact x)) (else (> x 0)))))
        ((condition? x) (if (assertion-violation? x) 'assertion 'error))
        (else x)))

(define notes '())
(define (note x) (set! notes (cons (snapshot x) notes)))

;; For each giver, the first that gives the same object, and what each tester makes of it.
(define (identities givers testers)
  (let ((objects (map (lambda (give) (give)) givers)))
    (map (lambda (object)
           (cons (length (memq object objects)) (map (lambda (test) (test object)) testers)))
         objects)))

;; The argument says how many programs to skip. Each of the rest writes one line.
(define to-skip (string->number (cadr (command-line))))
(define (try main)
  (set! to-skip (- to-skip 1))
  (when (< to-skip 0)
    (set! notes '())
    (note (guard (problem (#t (list 'raised problem))) (main)))
    (write (reverse notes))
    (newline)
    (flush-output-port (current-output-port))))
