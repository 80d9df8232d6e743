;; A script, its libraries and the code that it evaluates share variables and macros.
(library (helpers)
  (export wrap bump! count)
  (import (rnrs))
  (define total 0)
  (define (count) total)
  (define (add! n) (set! total (+ total n)) total)
  (define (wrap form) #`(let ((t 100)) (list (add! t) #,form)))
  (define-syntax bump! (syntax-rules () ((_) (set! total (+ total 1))))))
(define (show label value)
  (display label) (display ": ") (write value) (newline))
(import (helpers))

(define here (interaction-environment))
(define limit 3)
(define (current-limit) limit)
(define-syntax double (syntax-rules () ((_ e) (* 2 e))))
(show "script's variables and macros" (eval '(double limit) here))
(eval '(set! limit 4) here)
(eval '(define (later) 'defined-by-eval) here)
(show "seen by the script" (list (current-limit) (later)))

(define fixed (environment '(rnrs) '(helpers)))
(show "library procedure as a macro's helper"
      (eval '(let-syntax ((m (lambda (x) (syntax-case x () ((_ e) (wrap #'e))))))
               (let ((t 1) (add! #f)) (m t)))
            fixed))
(eval '(bump!) fixed)
(show "one instance" (count))

(let ((cycle (list 1 2)) (text (string #\a)))
  (set-cdr! (cdr cycle) cycle)
  (show "quoted data keeps its identity"
        (list (eq? cycle (eval `',cycle fixed)) (eq? text (eval text fixed)) (eval `(,car '(5)) fixed)))
  (show "circular code" (guard (c ((syntax-violation? c) 'syntax)) (eval cycle fixed))))
(show "transformer's own condition"
      (guard (c (#t c)) (eval '(let-syntax ((m (lambda (x) (raise 'mine)))) (m)) fixed)))
(guard (c ((syntax-violation? c) #f)) (eval '(begin (define-syntax limit (syntax-rules ())) (if)) here))
(show "a failed form changes nothing" (eval 'limit here))
