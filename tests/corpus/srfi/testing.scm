;; SRFI 64: the simple runner's report, and a runner of one's own.
(import (scheme base) (scheme write) (srfi 64))

(test-begin "outer" 7)
(test-approximate 1.0 1.01 0.1)
(test-equal "wrong" '(1) (list 2))
(test-error "raises" (error "expected"))
(test-error symbol? (raise 'oops))
(test-skip "skipped")
(test-group "skipped" (display "never"))
(test-expect-fail 1)
(test-assert (raise 'oops))
(test-group-with-cleanup "inner"
  (define resource "released\n")
  (test-eqv 1 1)
  (display resource))
(test-end "outer")

(define runner (test-runner-null))
(test-runner-on-test-end! runner
  (lambda (r)
    (write (list (test-runner-group-path r) (test-runner-test-name r) (test-result-kind r)))
    (newline)))
(test-apply runner (test-match-nth 2)
            (lambda () (test-group "g" (test-assert "a" #t) (test-eq "b" 'x 'y))))
