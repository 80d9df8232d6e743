;;; SRFI 23: error reporting.
(define-library (srfi 23)
  (import (scheme base))
  (export error))
