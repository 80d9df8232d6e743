;; An inlined primitive agrees with the same primitive called as a value, errors included.
(import (rnrs) (rnrs mutable-pairs) (rnrs r5rs) (rnrs eval))
(define env (environment '(rnrs) '(rnrs mutable-pairs) '(rnrs r5rs)))

(define samples
  `(0 1 -7 3 ,(greatest-fixnum) ,(least-fixnum) ,(expt 10 20) 1/2 -0.0 2.5 1e300 +nan.0
    #\a a #f () ((1 . 2) 3 4) "text" #(1 2) #vu8(1 2)))

(define (outcome procedure arguments)
  (guard (c ((condition? c) (list (condition-who c) (condition-message c) (condition-irritants c))))
    (apply procedure arguments)))

(define compared 0)
(define (compare name form actual inline-arguments)
  (let ((expected (outcome (eval name env) actual)))
    (set! compared (+ compared 1))
    (unless (equal? expected (outcome form inline-arguments))
      (write (cons name actual))
      (display " differs\n"))))

(define (check-unary name)
  (let ((inline (eval `(lambda (x) (,name x)) env)))
    (for-each (lambda (x) (compare name inline (list x) (list x))) samples)))

(define (check-binary name)
  (let ((inline (eval `(lambda (x y) (,name x y)) env)))
    (for-each (lambda (x)
                (for-each (lambda (y) (compare name inline (list x y) (list x y))) samples))
              samples))
  (for-each (lambda (literal)
              (let ((first (eval `(lambda (y) (,name ',literal y)) env))
                    (last (eval `(lambda (x) (,name x ',literal)) env)))
                (for-each (lambda (x)
                            (compare name first (list literal x) (list x))
                            (compare name last (list x literal) (list x)))
                          samples)))
            '(0 1 -7 #\a a)))

(for-each check-unary
          '(car cdr caar cadr cdar cddr caddr vector-length string-length char->integer
            not null? pair? vector? symbol? zero? fxzero?))
(for-each check-binary
          '(cons + - * / quotient remainder modulo div mod fxdiv fxmod fx+ fx- fx* bitwise-and fxand
            fl+ fl- fl* fl/ vector-ref string-ref bytevector-u8-ref eq? eqv? = < > <= >=
            fx=? fx<? fx>? fx<=? fx>=? fl<? fl>? char=?))
(display compared)
(newline)
