(define-syntax unless-zero (syntax-rules (else) ((_ n (else e)) (if (zero? n) e n))))
