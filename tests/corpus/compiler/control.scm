;; Control that the optimiser rearranges, in the cases where it must not.
(import (rnrs))

(define (show . items) (write items) (newline))
(define (count-up from to) (if (= from to) '() (cons from (count-up (+ from 1) to))))

;; Calls `producer` with a procedure that marks a place, then goes back there with each value.
(define (replaying values producer)
  (let ((again #f) (results '()))
    (let ((result (producer (lambda (x) (call/cc (lambda (k) (set! again k) x))))))
      (set! results (cons result results))
      (if (null? values)
          (reverse results)
          (let ((next (car values)))
            (set! values (cdr values))
            (again next))))))

;; These build their result in place unless a continuation has been captured.
(define (at-two mark) (lambda (x . others) (if (= x 2) (mark x) x)))
(show (replaying '(a b) (lambda (mark) (map (at-two mark) '(1 2 3)))))
(show (replaying '(a) (lambda (mark) (map (at-two mark) '(1 2 3) '(1 2 3)))))
(show (replaying '(a) (lambda (mark) (map (at-two mark) '(1 2 3) '(1 2 3) '(1 2 3)))))
(show (replaying '(#f #t) (lambda (mark) (filter (at-two mark) '(1 2 3)))))
(show (replaying '(#f) (lambda (mark) (remp (at-two mark) '(1 2 3)))))

;; An assigned variable stays in its box if a continuation can return to it twice.
(show (replaying '(10 20) (lambda (mark) (let ((total 0)) (let ((x (mark 1))) (set! total (+ total x)) total)))))

;; An escape that looks local, but is kept.
(define kept #f)
(define (first-even ls)
  (call/cc (lambda (return)
             (for-each (lambda (x) (when (even? x) (return x))) ls)
             (set! kept return)
             #f)))
(show (first-even '(1 2)) (first-even '(1 3)) (procedure? kept))

;; Escapes that only go down the stack, with the frames left there or moved meanwhile.
(define (walk visit tree)
  (cond ((pair? tree) (walk visit (car tree)) (walk visit (cdr tree)))
        ((not (null? tree)) (visit tree))))
(define (search tree on-the-way)
  (list 'found (call/cc (lambda (return)
                          (walk (lambda (x) (on-the-way x) (when (> x 2) (return x))) tree)
                          'nothing))))
(show (search '(1 (2 (3)) 4) values) (search '(1) values) (search '((1 5)) (lambda (x) (count-up 0 20000))))
(show (replaying '(a b) (lambda (mark) (search '(1 (3) 4) mark))))
(define (descend n k) (if (zero? n) (k 1 2) (+ 1 (call/cc (lambda (unused) (descend (- n 1) k))))))
(show (call-with-values (lambda () (call/cc (lambda (k) (descend 30000 k)))) list))
(define trail '())
(define (note! x) (lambda () (set! trail (cons x trail))))
(show (call/cc (lambda (k) (dynamic-wind (note! 'in) (lambda () (walk k '(left))) (note! 'out)))) trail)
(show (guard (c (#t (list 'outer c)))
        (raise (call/cc (lambda (k) (with-exception-handler list (lambda () (walk k '(escaped)))))))))
(define (tail-loop n) (call/cc (lambda (k) (if (zero? n) (walk k '(done)) (tail-loop (- n 1))))))
(show (tail-loop 50000))

;; One that outlives its call, inside a closure that a helper returns.
(define (wrap k) (lambda () (lambda (x) (k x))))
(show (let ((result (call/cc (lambda (k) ((wrap k))))))
        (if (procedure? result) (result 'second-time) result)))

;; Mutual tail calls, with more arguments than registers.
(define (ping n a b c d e f g) (if (zero? n) (list a g) (pong (- n 1) b c d e f g a)))
(define (pong n a b c d e f g) (if (zero? n) (list g a) (ping (- n 1) b c d e f g a)))
(show (ping 10001 1 2 3 4 5 6 7) (pong 10000 1 2 3 4 5 6 7))

;; Recursion that outgrows the usual native stack, and allocates on the way back.
(show (fold-left + 0 (count-up 0 20000)))

;; The forms for two lists.
(define (refused thunk) (guard (c ((assertion-violation? c) (condition-who c))) (thunk)))
(show (fold-left list 0 '(1 2) '(a b)) (fold-right list 0 '(1 2) '(a b)) (vector-map cons '#(1) '#(a))
      (for-all + '(1 2) '(3 4)) (exists > '(1 5) '(3 4)) (for-all + '() '()) (exists + '() '()))
(show (map (lambda (walk) (refused (lambda () (walk list '(1 2) '(1))))) (list map for-each for-all exists))
      (refused (lambda () (fold-left list 0 '(1) '(1 . 2)))))

;; A record test sees through inheritance, and through nothing else.
(define-record-type animal (fields name))
(define-record-type bird (parent animal))
(define-record-type wren (parent bird))
(define-record-type stone (fields name))
(define things (list (make-animal 'a) (make-bird 'b) (make-wren 'c) (make-stone 'd) 'e))
(show (map animal? things) (map bird? things) (map wren? things)
      (map (lambda (thing) (refused (lambda () (animal-name thing)))) things))
