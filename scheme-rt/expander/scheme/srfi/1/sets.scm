;;; Lists as sets. The first argument of same? always comes from the earlier list.

(define (flip same?)
  (lambda (a b) (same? b a)))

(define (adjoin same? element set)
  (if (member element set (flip same?)) set (cons element set)))

(define (subset? same? a b)
  (or (eq? a b)
      (every (lambda (element) (member element b same?)) a)))

(define (in-any? same? sets)
  (lambda (element)
    (any (lambda (set) (member element set same?)) sets)))

(define (lset<= same? . sets)
  (chained? (lambda (a b) (subset? same? a b)) sets))

(define (lset= same? . sets)
  (chained? (lambda (a b) (and (subset? same? a b) (subset? (flip same?) b a))) sets))

(define (lset-adjoin same? set . elements)
  (fold (lambda (element set) (adjoin same? element set)) set elements))

(define (lset-union same? . sets)
  (reduce (lambda (set union)
            (if (or (null? union) (eq? set union))
                set
                (apply lset-adjoin same? union set)))
          '()
          sets))

(define (lset-intersection same? set . others)
  (filter (lambda (element)
            (every (lambda (other) (member element other same?)) others))
          set))

(define (lset-difference same? set . others)
  (remove (in-any? same? others) set))

(define (lset-diff+intersection same? set . others)
  (let-values (((shared own) (partition (in-any? same? others) set)))
    (values own shared)))

(define (lset-xor same? . sets)
  (reduce (lambda (b a)
            (append-reverse (lset-difference (flip same?) b a) (lset-difference same? a b)))
          '()
          sets))

(define lset-union! lset-union)
(define lset-intersection! lset-intersection)
(define lset-difference! lset-difference)
(define lset-xor! lset-xor)
(define lset-diff+intersection! lset-diff+intersection)
