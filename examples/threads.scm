;; Cooperative threads in a few lines, made of continuations.
(import (rnrs))

(define ready '())

(define (spawn! thunk)
  (set! ready (append ready (list thunk))))

(define (run-next)
  (unless (null? ready)
    (let ((thread (car ready)))
      (set! ready (cdr ready))
      (thread)
      (run-next))))

(define (yield)
  (call/cc (lambda (resume)
             (spawn! (lambda () (resume #f)))
             (run-next))))

(define (worker name jobs)
  (lambda ()
    (for-each (lambda (job)
                (for-each display (list name " " job "\n"))
                (yield))
              jobs)))

(spawn! (worker "baker" '("mixes" "kneads" "bakes")))
(spawn! (worker "miller" '("grinds" "sifts")))
(run-next)
