;; Loops through prompts, composable continuations and threads run in constant space.
(import (scheme base) (scheme write) (scm2rs control) (srfi 18))
(define (show value) (write value) (newline))
(define tag (make-continuation-prompt-tag))
(define turns 3000000)

(show (reset (let loop ((n 0)) (if (= n turns) n (loop (shift k (k (+ n 1))))))))

(show (let drive ((step (reset (do ((n 0 (+ n 1))) ((= n turns) n) (shift k k)))))
        (if (procedure? step) (drive (step #f)) step)))

(show (let drive ((thunk (lambda ()
                           (do ((n 0 (+ n 1))) ((= n turns) n)
                             (call-with-composable-continuation
                              (lambda (k) (abort-current-continuation tag k))
                              tag)))))
        (call-with-continuation-prompt thunk tag drive)))

(show (do ((n 0 (thread-join! (thread-start! (make-thread (lambda () (+ n 1)))))))
          ((= n 500000) n)))
