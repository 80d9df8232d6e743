(load "pairs.scm")
(define-syntax exchange! (syntax-rules () ((_ x y) (let ((old x)) (set! x y) (set! y old)))))
(define (filter keep? items) 'filtered)
(set! loads (+ loads 1))
'last-value
