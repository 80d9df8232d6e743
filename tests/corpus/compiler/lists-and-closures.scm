;; What scalar replacement, specialisation and lists made from the front must leave unchanged.
(import (rnrs) (rnrs mutable-pairs) (rnrs mutable-strings))

(define (show . items) (for-each (lambda (item) (write item) (display " ")) items) (newline))

(define (doubled items)
  (cond ((null? items) '())
        ((not (pair? items)) (reverse (list items 'end)))
        ((zero? (car items)) (doubled (cdr items)))
        (else (cons (car items) (cons (car items) (doubled (cdr items)))))))
(show (doubled '()) (doubled '(1 0 2)) (doubled '(0 1 2 . 3)))

(define (up-to low high) (if (= low high) '() (cons low (up-to (+ low 1) high))))
(show (apply + (up-to 0 300000)))

(define (each f items) (if (null? items) '() (let ((first (f (car items)))) (cons first (each f (cdr items))))))
(let ((again #f) (results '()))
  (let ((result (each (lambda (n) (if (= n 2) (call/cc (lambda (k) (set! again k) n)) n)) '(1 2 3))))
    (set! results (cons result results))
    (if (null? (cdr results)) (again 20) (show results))))

(define (alternate f g n) (if (= n 0) '() (cons (f n) (alternate g f (- n 1)))))
(define (shifted by) (list (each (lambda (n) (+ n by)) '(1 2)) (alternate - (lambda (n) (* n by)) 3)))
(show (shifted 10) (shifted 100))

(define (changed flag)
  (let* ((inner (cons 1 2)) (outer (cons inner inner)))
    (when flag (set-car! (car outer) 'new))
    (list (cadr outer) (eq? (car outer) (cdr outer)))))
(show (changed #f) (changed #t))

(define-record-type point (fields x y))
(define-record-type other (fields x y))
(define (walk turns make-last)
  (do ((i 0 (+ i 1)) (at (make-point 0 1) (make-point (point-y at) (+ (point-x at) (point-y at)))))
      ((= i turns) (point-x (if make-last (make-other 1 2) at)))))
(show (walk 10 #f) (guard (problem (#t (condition-who problem))) (walk 10 #t)))

(define (adder n) (lambda (x) (+ x n)))
(define add (adder 5))
(define (use x) (add x))
(show (use 1) (begin (set! add (adder 7)) (use 1)) (guard (problem (#t 'refused)) (set! add 3) (use 1)))

;; A comparison that returns twice must not disturb the first result.
(let ((again #f) (results '()))
  (let ((sorted (vector-sort (lambda (a b) (call/cc (lambda (k) (unless again (set! again k)) (< a b))))
                             '#(5 3 8 1 9 2))))
    (set! results (cons sorted results))
    (if (null? (cdr results)) (again #t) (show results))))
(show (list-sort (lambda (a b) (< (car a) (car b))) '((3 a) (2 a) (2 b) (1 a) (3 b) (4 a) (1 b) (0 a) (2 c))))

(define (spread f a) (apply f 1 (list a 3)))
(define (spread-changed a)
  (let ((items (list a 3)))
    (set-cdr! items '(4 5))
    (apply list items)))
(define (forward . items) (apply list 'to items))
(show (spread list 2) (spread-changed 2) (forward) (forward 1 2) (apply apply (list + 1 (list 2 3)))
      (guard (problem (#t (condition-who problem))) (spread 'none 2)))

;; Collections come between the uses of a shared name, and a name that is kept is a copy.
(define (label name) (string-append (symbol->string name) ":"))
(define (spoilt name) (let ((text (symbol->string name))) (string-set! text 0 #\x) text))
(show (label 'pear) (spoilt 'pear) (label 'pear) (label 'λ)
      (do ((i 0 (+ i 1))
           (total 0 (+ total (string-length (label (string->symbol (number->string (mod i 150))))))))
          ((= i 3000) total))
      (guard (problem (#t (condition-who problem))) (label "pear")))
