;; The script itself never names `eval`; a library does it on the script's behalf.
(define-library (plugins)
  (import (scheme base) (scheme eval) (scheme repl))
  (export run-plugin)
  (begin (define (run-plugin form) (eval form (interaction-environment)))))
(define limit 3)
(import (plugins) (show))

(define-record-type node (make-node a b c d) node?
  (a node-a set-node-a!) (b node-b set-node-b!) (c node-c) (d node-d))
(define mine (make-node 1 2 3 4))
(define theirs
  (run-plugin '(begin (define-record-type node (leaf) leaf?)
                      (let* ((x (leaf)) (v (vector 'p 'q))) (list x v)))))
(show "our type" (node-d mine))
(show "their type" (node-a (car theirs)))
(show "a store" (set-node-a! (car theirs) (expt 2 58)))
(show "its neighbour" (cadr theirs))

(define (twice x) (* 2 x))
(define (use) (list limit (twice 5) (length '(1 2))))
(show "before" (use))
(run-plugin '(begin (set! limit 4) (define (twice x) 'replaced) (define (length x) 'long)))
(show "after" (use))

(define-syntax which (syntax-rules () ((_) 'first)))
(show "a macro so far" (run-plugin '(which)))
(define-syntax which (syntax-rules () ((_) 'second)))
(show "its successor" (run-plugin '(which)))

(define-syntax define-counter
  (syntax-rules ()
    ((_ next reset!)
     (begin (define count 0)
            (define (next) (set! count (+ count 1)) count)
            (define-syntax reset! (syntax-rules () ((_) (set! count 10))))))))
(define-counter ours reset-ours!)
(run-plugin '(define-counter theirs reset-theirs!))
(run-plugin '(reset-ours!))
(show "hidden variables" (list (ours) (run-plugin '(theirs))))
