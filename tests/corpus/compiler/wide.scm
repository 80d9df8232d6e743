;; Code too wide for one native frame, or for one Rust function's parameters.
(import (rnrs) (only (srfi 1) iota))

;; (with-names (x n) count form ...) repeats as a pattern would: `x ...` are fresh names, and
;; `n ...` the numbers from zero.
(define-syntax with-names
  (lambda (use)
    (syntax-case use ()
      [(_ (x n) count form ...)
       (let ([numbers (iota (syntax->datum #'count))])
         #`(let-syntax ([go (syntax-rules () [(_ (x n) (... ...)) (begin form ...)])])
             (go #,@(map list (generate-temporaries numbers) numbers))))])))

(define (show . values) (write values) (newline))
(define (hide x) (vector-ref (vector x) (string-length (make-string 0))))

(with-names (x n) 34000
  (let ([table (list n ... "end")])
    (show (length table) (list-ref table 33999) (list-ref table 34000))))

(with-names (x n) 270
  (let ()
    (define (wide x ...) (list x ...))
    (define cases (case-lambda [(x ... . others) others] [(one) one]))
    (show (equal? (wide n ...) '(n ...))
          ((hide cases) n ... 'a 'b)
          (cases 'one)
          (guard (problem [(assertion-violation? problem) 'refused]) ((hide wide) n ... 0)))))

(with-names (x n) 270
  (let ()
    (define (closure-over v)
      (let* ([x (vector-ref v n)] ...)
        (lambda (k) (lambda () (k x ...)))))
    (show (equal? (((hide (closure-over (hide '#(n ...)))) list)) '(n ...)))))
