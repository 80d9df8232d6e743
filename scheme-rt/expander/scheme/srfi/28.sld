;;; SRFI 28: basic format strings.
(define-library (srfi 28)
  (import (only (scm2rs) format))
  (export format))
