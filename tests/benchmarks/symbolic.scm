;; Differentiates formulas and simplifies them by matching rewrite rules.
;; size 700 gives 1536360
;; size 70 gives 153636
(import (rnrs))

(define (derive formula)
  (if (pair? formula)
      (let ((u (cadr formula)))
        (case (car formula)
          ((+) (cons '+ (map derive (cdr formula))))
          ((*) (let ((v (caddr formula))) `(+ (* ,(derive u) ,v) (* ,u ,(derive v)))))
          ((sin) `(* (cos ,u) ,(derive u)))
          ((cos) `(* (* -1 (sin ,u)) ,(derive u)))
          ((exp) `(* ,formula ,(derive u)))
          (else (error 'derive "unknown operator" formula))))
      (if (eq? formula 'x) 1 0)))

(define rules
  '(((+ 0 (? a)) (? a))
    ((+ (? a) 0) (? a))
    ((* 0 (? a)) 0)
    ((* (? a) 0) 0)
    ((* 1 (? a)) (? a))
    ((* (? a) 1) (? a))
    ((* -1 (* -1 (? a))) (? a))
    ((+ (? a) (? a)) (* 2 (? a)))
    ((+ (* (? a) (? b)) (* (? a) (? c))) (* (? a) (+ (? b) (? c))))))

(define (hole? pattern) (and (pair? pattern) (eq? (car pattern) '?)))

(define (match pattern term bindings)
  (cond ((hole? pattern)
         (let ((bound (assq (cadr pattern) bindings)))
           (if bound
               (and (equal? (cdr bound) term) bindings)
               (cons (cons (cadr pattern) term) bindings))))
        ((pair? pattern)
         (let ((bindings (and (pair? term) (match (car pattern) (car term) bindings))))
           (and bindings (match (cdr pattern) (cdr term) bindings))))
        (else (and (eqv? pattern term) bindings))))

(define (instantiate template bindings)
  (cond ((hole? template) (cdr (assq (cadr template) bindings)))
        ((pair? template)
         (rewrite (map (lambda (part) (instantiate part bindings)) template)))
        (else template)))

(define (rewrite term)
  (let try ((rules rules))
    (cond ((null? rules) term)
          ((match (caar rules) term '()) => (lambda (found) (instantiate (cadar rules) found)))
          (else (try (cdr rules))))))

(define (simplify term)
  (if (pair? term) (rewrite (cons (car term) (map simplify (cdr term)))) term))

(define (size term)
  (if (pair? term) (fold-left + 1 (map size (cdr term))) 1))

(define (run rounds)
  (define (fifth-derivative formula)
    (do ((order 0 (+ order 1)) (formula formula (simplify (derive formula))))
        ((= order 5) formula)))
  (do ((i 0 (+ i 1))
       (total 0 (+ total (size (fifth-derivative
                                `(* (sin (* x x)) (+ (exp (* ,(mod i 5) x)) (cos x))))))))
      ((= i rounds) total)))

(write (run (string->number (cadr (command-line)))))
(newline)
