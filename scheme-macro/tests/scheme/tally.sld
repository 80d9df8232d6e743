(define-library (tally)
  (import (scheme base) (only (rnrs) syntax-case syntax syntax->datum))
  (export bump! total twice mapper)
  (begin
    (define hits 0)
    (define (total) hits)
    (define (mapper) map)
    (define-syntax put! (syntax-rules () ((_ v e) (set! v e))))
    (define-syntax bump! (syntax-rules () ((_) (put! hits (+ hits 1)))))
    (define-syntax twice
      (lambda (form) (syntax-case form () ((_ n) (* 2 (syntax->datum #'n))))))))
