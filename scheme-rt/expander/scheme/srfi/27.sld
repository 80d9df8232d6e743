;;; SRFI 27: sources of random bits.
(define-library (srfi 27)
  (import (scheme base)
          (only (rnrs base) assertion-violation)
          (only (scm2rs system)
                %random-integer %random-real %random-state %random-source-state-set!
                %seeded-random-state %random-entropy))
  (export random-integer random-real default-random-source make-random-source random-source?
          random-source-state-ref random-source-state-set! random-source-randomize!
          random-source-pseudo-randomize! random-source-make-integers random-source-make-reals)
  (begin
    ;; The state is a bytevector, or #f for the generator that `random` uses too.
    (define-record-type random-source
      (source-with-state state)
      random-source?
      (state source-state))

    (define default-random-source (source-with-state #f))

    (define (make-random-source)
      (source-with-state (%seeded-random-state 0 0)))

    (define (random-integer n) (%random-integer #f n))

    (define (random-real) (%random-real #f))

    (define (random-source-state-ref source)
      (%random-state (source-state source)))

    (define (random-source-state-set! source state)
      (%random-source-state-set! (source-state source) state))

    (define (random-source-pseudo-randomize! source i j)
      (random-source-state-set! source (%seeded-random-state i j)))

    (define (random-source-randomize! source)
      (random-source-pseudo-randomize! source (%random-entropy) (%random-entropy)))

    (define (random-source-make-integers source)
      (let ((state (source-state source)))
        (lambda (n) (%random-integer state n))))

    (define (random-source-make-reals source . unit)
      (let ((state (source-state source)))
        (cond ((null? unit)
               (lambda () (%random-real state)))
              ((not (< 0 (car unit) 1))
               (assertion-violation 'random-source-make-reals "not between 0 and 1" (car unit)))
              ((inexact? (car unit))
               (lambda () (%random-real state)))
              (else
               (let ((steps (ceiling (/ (car unit)))))
                 (lambda () (/ (+ 1 (%random-integer state (- steps 1))) steps)))))))))
