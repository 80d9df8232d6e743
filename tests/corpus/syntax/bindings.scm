;; Recursive bindings, re-entered bindings and record definitions.
(import (rnrs))
(define (show label value)
  (display label) (display ": ") (write value) (newline))
(define (outcome thunk)
  (guard (c ((assertion-violation? c) 'violation)) (thunk)))

(show "effects keep their order"
      (let ((log '()))
        (define (note! x) (set! log (cons x log)) x)
        (define (total) (+ a b))
        (define a (note! 1))
        (define thunks (list (lambda () (total)) (lambda () c)))
        (define b (note! 2))
        (define c (note! 3))
        (list (reverse log) (map (lambda (f) (f)) thunks))))
(show "used too early"
      (map outcome
           (list (lambda () (letrec* ((a b) (b 1)) a))
                 (lambda () (letrec ((a 1) (b (+ a 1))) b))
                 (lambda () (define (f) y) (define x (f)) (define y 1) x)
                 (lambda () (letrec* ((a 1) (b (+ a 1))) b)))))
(show "assigned procedure"
      (let ()
        (define (f) (g))
        (define (g) 'old)
        (define first (f))
        (set! g (lambda () 'new))
        (list first (f))))

(define (twice bind)
  (let* ((again #f) (results '())
         (result (bind (lambda () (call/cc (lambda (k) (set! again k) 0))))))
    (set! results (cons result results))
    (if (null? (cdr results)) (again 0) results)))
(show "re-entered let has new locations"
      (list (twice (lambda (capture) (let ((a 1) (b (capture))) (set! a (+ a 1)) a)))
            (twice (lambda (capture) (let-values (((a) 1) ((b) (capture))) (set! a (+ a 1)) a)))))

(define-record-type point (fields x (mutable y)))
(define-record-type tagged (parent point) (fields tag)
  (protocol (lambda (new) (lambda (tag) ((new 0 0) tag)))))
(define-record-type weighed (parent tagged) (fields weight)
  (protocol (lambda (new) (lambda (weight) ((new 'heavy) weight)))))
(define-record-type late (parent-rtd (record-type-descriptor point) #f) (fields (mutable z)))
(define-record-type plain (protocol #f) (fields v))
(show "inherited protocols"
      (let ((w (make-weighed 9)))
        (point-y-set! w 5)
        (list (point? w) (point-x w) (point-y w) (tagged-tag w) (weighed-weight w))))
(show "parent known only at run time"
      (let ((l (make-late 1 2 3)))
        (late-z-set! l 4)
        (list (point-y l) (late-z l) (plain-v (make-plain 'v)))))
(define (local-types)
  (define-record-type fresh)
  (define-record-type same (nongenerative))
  (list (record-type-descriptor fresh) (record-type-descriptor same)))
(show "generativity" (map eq? (local-types) (local-types)))
