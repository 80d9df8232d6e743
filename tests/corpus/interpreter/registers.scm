;; Loops, tail calls and closures keep each variable apart, however their arguments are shuffled.
(import (rnrs) (rnrs mutable-pairs))
(define (show label value)
  (display label) (display ": ") (write value) (newline))
(define (identity x) x)

(show "swap" (let loop ((n 3) (a 'a) (b 'b)) (if (= n 0) (list a b) (loop (- n 1) b a))))
(show "rotate"
      (let loop ((n 4) (a 1) (b 2) (c 3)) (if (= n 0) (list a b c) (loop (- n 1) c a b))))
(show "old values feed new ones"
      (do ((a 0 b) (b 1 (+ a b)) (sum 0 (+ sum (identity a))) (n 10 (- n 1))) ((= n 0) (list a b sum))))
(show "a later operand captures an earlier variable"
      (do ((i 0 (+ i 1)) (kept '() (cons (lambda () i) kept))) ((= i 3) (map (lambda (p) (p)) kept))))
(show "each turn has its own location"
      (let loop ((i 0) (bumps '()))
        (if (= i 2)
            (map (lambda (bump) (bump) (bump)) bumps)
            (loop (+ i 1) (cons (lambda () (set! i (+ i 10)) i) bumps)))))

(define (callee-is-overwritten f x y) (f y x x y))
(show "tail call with more arguments" (callee-is-overwritten list 1 2))

(show "inner loop continues the outer"
      (let rows ((i 0) (found '()))
        (if (= i 3)
            (reverse found)
            (let columns ((j 0) (found found))
              (if (> j i) (rows (+ i 1) found) (columns (+ j 1) (cons (* i j) found)))))))
(show "inner recursion calls the outer loop"
      (let outer ((i 2))
        (if (= i 0)
            '()
            (let inner ((j i)) (if (= j 0) (outer (- i 1)) (cons j (inner (- j 1))))))))
(show "loop as an operand and as a test"
      (list (let loop ((i 0)) (if (< i 5) (loop (+ i 1)) i))
            (if (let loop ((l '(1 3 4))) (and (pair? l) (or (even? (car l)) (loop (cdr l))))) 'yes 'no)))

(define (parity n)
  (define (even n) (if (= n 0) 'even (odd (- n 1))))
  (define (odd n) (if (= n 0) 'odd (even (- n 1))))
  (even n))
(define (walkers tag)
  (define (tree x) (if (pair? x) (forest x) (cons tag x)))
  (define (forest x) (map tree x))
  forest)
(show "mutual loops" (map parity '(0 7 10)))
(show "mutual closures" ((walkers 't) '(1 (2))))

(define (classify x)
  (list (if (not (or (memv x '(1 2)) (and (symbol? x) (not (eq? x 'no))))) 'out 'in)
        (let ((t (and (number? x) (< 1 x)))) (if t t (list t)))
        (if (let ((t (pair? x))) (if t t (not t))) 'always 'never)
        (case x ((1) 'one) ((no #\a) 'listed) ((2.5) 'flonum) (else 'other))))
(show "tests" (map classify '(1 2 2.5 no yes)))

(show "a frame is a copy"
      (let ((again #f) (results '()))
        (let loop ((i 0) (sum 0))
          (if (< i 3)
              (loop (+ i 1) (+ sum (call/cc (lambda (k) (when (= i 1) (set! again k)) 1))))
              (set! results (cons sum results))))
        (if (< (length results) 3) (again (* 10 (length results))) results)))

(define choose
  (case-lambda ((a) (list 'one a)) ((a b c d e) (list 'five e)) ((a . more) (list 'more more))))
(show "clauses" (list (choose 1) (choose 1 2) (choose 1 2 3 4 5) (apply choose '(1 2 3 4 5 6))))
(show "values"
      (let-values (((a . b) (values 1 2 3)) (() (values)) (c 4) ((d) (identity 5))) (list a b c d)))
