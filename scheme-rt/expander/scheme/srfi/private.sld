;;; What several of the SRFI libraries share.
(define-library (srfi private)
  (import (scheme base)
          (scheme case-lambda)
          (prefix (only (rnrs hashtables) string-hash string-ci-hash) unbounded-)
          (only (rnrs base) assertion-violation))
  (export assertion-violation define/optional define/range range? check-range check-count
          bounded string-hash string-ci-hash)
  (begin
    ;; (define/optional (name required ... (optional default) ...) body ...)
    (define-syntax define/optional
      (syntax-rules ()
        ((_ (name parameter ...) body ...)
         (define-by-cases name () (parameter ...) () body ...))))

    (define-syntax define-by-cases
      (syntax-rules ()
        ((_ name formals () (clause ...) body ...)
         (define name (case-lambda clause ... (formals body ...))))
        ((_ name (given ...) ((optional default) . more) (clause ...) body ...)
         (define-by-cases name (given ... optional) more
           (clause ... ((given ...) (name given ... default)))
           body ...))
        ((_ name (given ...) (required . more) clauses body ...)
         (define-by-cases name (given ... required) more clauses body ...))))

    ;; Like define/optional, with two more optional parameters: a checked range up to `size`.
    (define-syntax define/range
      (syntax-rules ()
        ((_ (name parameter ...) (start end size) body ...)
         (define/optional (name parameter ... (start 0) (end size))
           (check-range 'name start end size)
           (let () body ...)))))

    (define (range? start end size)
      (and (exact-integer? start) (exact-integer? end) (<= 0 start end size)))

    (define (check-range who start end size)
      (unless (range? start end size)
        (assertion-violation who "not a valid range" start end)))

    (define (check-count who count)
      (unless (and (exact-integer? count) (>= count 0))
        (assertion-violation who "not an exact non-negative integer" count)))

    ;; A bound of zero is no bound.
    (define (bounded hash bound)
      (if (eqv? bound 0) hash (modulo hash bound)))

    ;; SRFIs 13 and 69 export the same binding, so that a program may import both.
    (define/optional (string-hash s (bound 0) (start 0) (end (string-length s)))
      (bounded (unbounded-string-hash (part s start end)) bound))

    (define/optional (string-ci-hash s (bound 0) (start 0) (end (string-length s)))
      (bounded (unbounded-string-ci-hash (part s start end)) bound))

    (define (part s start end)
      (if (and (eqv? start 0) (eqv? end (string-length s))) s (substring s start end)))))
