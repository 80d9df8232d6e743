;; An auxiliary keyword works without being imported, unless the name is bound to something else.
(import (only (scheme base) cond case define-syntax syntax-rules let list quote newline)
        (scheme write))

(define-syntax backwards
  (syntax-rules ()
    ((_ _ (a b) ...) '((b a) ...))))

(write (list (cond (#f 1) (else 2))
             (case 3 ((1) 'one) (else 'other))
             (cond (4 => list))
             (backwards ignored (1 2) (3 4))
             (let ((else #f)) (cond (else 'keyword) (#t 'variable)))))
(newline)
