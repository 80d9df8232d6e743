;;; The primitive part of SRFI 41, under its name in SRFI 97.
(define-library (srfi 41 streams primitive)
  (import (srfi 41))
  (export stream-null stream-cons stream? stream-null? stream-pair? stream-car stream-cdr
          stream-lambda))
