;; Compiles a small language to closures and runs a program in it.
;; size 900 gives 2693790
;; size 90 gives 269379
(import (rnrs))

(define (position name names)
  (if (eq? name (car names)) 0 (+ 1 (position name (cdr names)))))

(define (compile-variable index)
  (case index
    ((0) car)
    ((1) cadr)
    (else (lambda (env) (list-ref env index)))))

(define operators
  (list (cons '+ +) (cons '- -) (cons '* *) (cons '< <) (cons '= =) (cons 'mod mod)))

(define (compile expr names)
  (define (part n) (compile (list-ref expr n) names))
  (cond ((number? expr) (lambda (env) expr))
        ((symbol? expr) (compile-variable (position expr names)))
        ((assq (car expr) operators)
         => (lambda (entry)
              (let ((operate (cdr entry)) (left (part 1)) (right (part 2)))
                (lambda (env) (operate (left env) (right env))))))
        ((eq? (car expr) 'if)
         (let ((test (part 1)) (yes (part 2)) (no (part 3)))
           (lambda (env) (if (test env) (yes env) (no env)))))
        ((eq? (car expr) 'fun)
         (let ((body (compile (cadddr expr) (cons (caddr expr) (cons (cadr expr) names)))))
           (lambda (env)
             (letrec ((self (lambda (argument) (body (cons argument (cons self env))))))
               self))))
        (else
         (let ((operator (part 0)) (operand (part 1)))
           (lambda (env) ((operator env) (operand env)))))))

;; Adds up a function over 1 to n. The function is a curried composition.
(define program
  '(fun main n
        (((fun sum f (fun loop i (if (= i 0) 0 (+ (f i) (loop (- i 1))))))
          (((fun compose f (fun with g (fun both x (f (g x)))))
            (fun fib k (if (< k 2) k (+ (fib (- k 1)) (fib (- k 2))))))
           (fun scramble x (mod (* x 7) 13))))
         n)))

(define (run rounds)
  (let ((main ((compile program '()) '())))
    (do ((i 0 (+ i 1)) (total 0 (+ total (main (+ 100 (mod i 10))))))
        ((= i rounds) total))))

(write (run (string->number (cadr (command-line)))))
(newline)
