(define-library (bumper)
  (import (scheme base) (tally))
  (export bump-twice!)
  (begin (define (bump-twice!) (bump!) (bump!))))
