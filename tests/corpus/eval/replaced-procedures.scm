;; A compiled procedure notices when `eval` replaces one that it calls, however far down.
(define (show item) (write item) (newline))
(define (run form) (eval form (interaction-environment)))

(define (base n) (* n 2))
(define (middle n) (+ (base n) 1))
(define (total items) (fold-left (lambda (sum n) (+ sum (middle n))) 0 items))
(define (later) (lambda (n) (middle n)))
(define (around f) (let ((before (middle 1))) (f) (list before (middle 1))))

(define kept (later))
(show (list (total '(1 2 3)) (kept 1)))
(show (around (lambda () (run '(set! base (lambda (n) (* n 10)))))))
(show (list (total '(1 2 3)) (kept 1)))
(run '(define (middle n) 0))
(show (list (total '(1 2 3)) (kept 1)))
