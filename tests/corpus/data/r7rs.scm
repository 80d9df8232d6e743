;; The optional arguments and error objects of R7RS, and promises that force one another.
(import (scheme base) (scheme char) (scheme lazy) (examples))

(define (after change! items . arguments) (apply change! items arguments) items)
(define (shifted change! items to from end) (after change! items to items from end))

(show "ranges" (vector->list #(a b c) 1) (string->vector "abc" 1 2) (vector->string #(#\a #\b) 2)
      (string-copy "abc" 2 1) (vector-copy #(1) 0 2) (after vector-fill! (vector 1 2 3) 0 1 2))
(show "overlap" (shifted vector-copy! (vector 1 2 3 4) 1 0 3) (shifted vector-copy! (vector 1 2 3 4) 0 1 4)
      (shifted string-copy! (string-copy "abcd") 1 0 3) (shifted bytevector-copy! (bytevector 1 2) 1 0 2))
(show "appending" (vector-append #(1) #() #(2)) (apply string-append (make-list 10 "ab")) (apply string-append '("a" 1)))
(show "copies" (list-copy '(1 2 . 3)) (list-copy 'a) (list-copy (ring 1)) (after list-set! (list 1 2) 1 'b))
(show "far into a cycle" (list-ref (cons 'x (ring 0 1 2 3 4 5 6)) (+ 4 (* 7 (expt 10 16)))))
(show "own comparison" (member 2.0 '(1 2) =) (assoc 3 '((1 . a) (5 . b)) <) (member 0 (ring 1) =))
(show "shortest" (map + '(1 2) (ring 10) '(100 200 300)) (map + (ring 1) (ring 2)) (string-map char->integer "a"))
(show "digits" (map digit-value '(#\0 #\9 #\x1D7E1 #\xBD)) (char-numeric? #\xBD))

(define (parts thunk)
  (guard (e ((error-object? e) (cons (error-object-message e) (error-object-irritants e))))
    (thunk)))
(show "error objects" (parts (lambda () (error "failed:" 1 "two"))) (parts (lambda () (raise 'plain)))
      (parts (lambda () (vector-ref (vector) 0))) (file-error? 1) (read-error? 1))
(show "declined guard resumes the raise"
      (with-exception-handler (lambda (e) 10) (lambda () (guard (e (#f 0)) (+ 1 (raise-continuable 'x))))))

(define runs 0)
(define inner (delay (begin (set! runs (+ runs 1)) runs)))
(define outer (delay-force (delay-force inner)))
(show "promises" (force outer) (force inner) runs (force 'plain) (promise? (force (delay (delay 1))))
      (force (delay (values 1 2))))
