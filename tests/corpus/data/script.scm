;; What a file without imports sees beyond the reports.
(define (show . items) (write items) (newline))
(define (parts thunk)
  (guard (c (#t (list (and (who-condition? c) (condition-who c)) (condition-message c) (condition-irritants c))))
    (thunk)))

(show (parts (lambda () (error 'f "failed" 1))) (parts (lambda () (error "failed" "why"))))
(show (map + '(1 2) '(1)) (force 1) ((rec (down n) (if (= n 0) 'end (down (sub1 n)))) 3))
(show (iota 3) (iota 3 1) (iota 3 0 1/2) (last-pair '(1 2 . 3)) (list-head '(a b c) 2))
(show (list-index even? '(1 2)) (list-index < '(3 2) '(1 2)) (reduce - 0 '(1 2 4)) (append! (list 1) '() (list 2)))
(show (sort < '(2 1)) (sort (vector 1 2) >) (symbol-append 'a 'b) (vector-length (vector-grow #(1) 3)))
(show (let ((g (gensym))) (eq? g (string->symbol (symbol->string g)))) (equal? (box '(1)) (box '(1))))

(define depth 0)
(define (from n) (cons-stream n (from (add1 n))))
(show (call/cc (lambda (k) (fluid-let ((depth 1)) (k depth)))) (stream-car (stream-cdr (from 5))))
(show depth)

(define table (make-eq-hashtable))
(for-each (lambda (key) (hashtable-set! table (list key) key)) '(c a b))
(show (hashtable-values table))
