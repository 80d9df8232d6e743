;; What a file without imports may do.
(define (show label value)
  (display label) (display ": ") (write value) (newline))

(define (evens items) (filter even? items))
(show "standard until replaced" (evens '(1 2 3 4)))
(define standard-filter filter)
(define (filter keep? items) (cons 'mine (standard-filter keep? items)))
(show "earlier code sees the replacement" (evens '(1 2 3 4)))

(define-syntax version (syntax-rules () ((_) 1)))
(define (old-version) (version))
(define-syntax version (syntax-rules () ((_) 2)))
(show "macro defined again" (list (old-version) (version)))
(define (uses-keyword) (unless #f 'keyword))
(define (unless a b) 'procedure)
(show "keyword taken over" (list (uses-keyword) (unless #t 0)))

(define (power-of-two n) (expt 2 n))
(define-syntax constant
  (lambda (form) (syntax-case form () ((_ n) (power-of-two (syntax->datum #'n))))))
(show "transformer calls the script" (constant 10))

(define-record-type point (fields x))
(define-record-type <cell> (make-cell v) cell? (v cell-v set-cell-v!))
(define ((adder a) b) (+ a b))
(define-values (q . others) (values 1 2 3))
(show "either report" (list (point-x (make-point 1)) (cell-v (make-cell 2)) ((adder 1) 2) q others))
(show "SRFIs" (receive (small large) (span (cut < <> 3) '(1 2 3 4)) (list small large)))
(show "circular quotation" (let ((x '#0=(a b . #0#))) (list (eq? x (cddr x)) (cadr x))))

(define-library (counter)
  (export next! (rename next! tick!) reset!)
  (import (scheme base))
  (begin
    (define count 0)
    (define (next!) (set! count (+ count 1)) count)
    (define-syntax reset! (syntax-rules () ((_) (set! count 10))))))
(import (counter))
(show "library in the script" (let* ((a (next!)) (b (tick!))) (reset!) (list a b (next!))))
