;;; Test runners, and the simple one that reports on the current output port.

(define-record-type test-runner
  (blank-runner)
  test-runner?
  (tallies tallies set-tallies!)                ; an alist from kinds of result to counts
  (groups groups set-groups!)                   ; innermost first
  (skips skips set-skips!)
  (expected-failures expected-failures set-expected-failures!)
  (selection selection set-selection!)          ; the specifier that test-apply gave, or #f
  (result test-result-alist set-result!)
  (aux-value test-runner-aux-value test-runner-aux-value!)
  (on-test-begin test-runner-on-test-begin test-runner-on-test-begin!)
  (on-test-end test-runner-on-test-end test-runner-on-test-end!)
  (on-group-begin test-runner-on-group-begin test-runner-on-group-begin!)
  (on-group-end test-runner-on-group-end test-runner-on-group-end!)
  (on-bad-count test-runner-on-bad-count test-runner-on-bad-count!)
  (on-bad-end-name test-runner-on-bad-end-name test-runner-on-bad-end-name!)
  (on-final test-runner-on-final test-runner-on-final!))

(define-record-type group
  (make-group name expected-count count outer-skips outer-failures installed-runner?)
  group?
  (name group-name)
  (expected-count group-expected-count)
  (count group-count set-group-count!)
  (outer-skips group-outer-skips)
  (outer-failures group-outer-failures)
  (installed-runner? group-installed-runner?))

(define (test-runner-reset runner)
  (set-tallies! runner (map (lambda (kind) (cons kind 0)) '(pass fail xpass xfail skip)))
  (set-groups! runner '())
  (set-skips! runner '())
  (set-expected-failures! runner '())
  (set-selection! runner #f)
  (test-result-clear runner))

(define (runner-with test-begin test-end group-begin group-end bad-count bad-end-name final)
  (let ((runner (blank-runner)))
    (test-runner-reset runner)
    (test-runner-aux-value! runner #f)
    (test-runner-on-test-begin! runner test-begin)
    (test-runner-on-test-end! runner test-end)
    (test-runner-on-group-begin! runner group-begin)
    (test-runner-on-group-end! runner group-end)
    (test-runner-on-bad-count! runner bad-count)
    (test-runner-on-bad-end-name! runner bad-end-name)
    (test-runner-on-final! runner final)
    runner))

(define (ignore . arguments) #f)

(define (test-runner-null)
  (runner-with ignore ignore ignore ignore ignore ignore ignore))

(define (test-runner-simple)
  (runner-with test-on-test-begin-simple test-on-test-end-simple
               test-on-group-begin-simple test-on-group-end-simple
               test-on-bad-count-simple test-on-bad-end-name-simple test-on-final-simple))

;; These are parameters that, called with a value, also take it as their own.
(define test-runner-current (make-parameter #f))
(define test-runner-factory (make-parameter test-runner-simple))

(define (test-runner-create) ((test-runner-factory)))

(define (test-runner-get)
  (or (test-runner-current)
      (assertion-violation 'test-runner-get "no test runner is current: call test-begin first")))

(define (tally runner kind) (assq kind (tallies runner)))
(define (test-runner-pass-count runner) (cdr (tally runner 'pass)))
(define (test-runner-fail-count runner) (cdr (tally runner 'fail)))
(define (test-runner-xpass-count runner) (cdr (tally runner 'xpass)))
(define (test-runner-xfail-count runner) (cdr (tally runner 'xfail)))
(define (test-runner-skip-count runner) (cdr (tally runner 'skip)))

(define (test-runner-group-stack runner) (map group-name (groups runner)))
(define (test-runner-group-path runner) (reverse (test-runner-group-stack runner)))
(define (test-runner-test-name runner) (test-result-ref runner 'test-name ""))

(define/optional (test-result-ref runner property (default #f))
  (cond ((assq property (test-result-alist runner)) => cdr)
        (else default)))

(define (test-result-remove runner property)
  (set-result! runner (remp (lambda (entry) (eq? (car entry) property))
                            (test-result-alist runner))))

(define (test-result-set! runner property value)
  (test-result-remove runner property)
  (set-result! runner (cons (cons property value) (test-result-alist runner))))

(define (test-result-clear runner) (set-result! runner '()))

(define/optional (test-result-kind (runner (test-runner-get)))
  (test-result-ref runner 'result-kind))

(define/optional (test-passed? (runner (test-runner-get)))
  (and (memq (test-result-kind runner) '(pass xpass)) #t))

(define (say . items)
  (for-each display items)
  (newline))

(define test-on-test-begin-simple ignore)
(define test-on-group-end-simple ignore)

(define (test-on-group-begin-simple runner name count)
  (when (null? (groups runner))
    (say "%%%% Starting test " name)))

(define (test-on-test-end-simple runner)
  (define (show property)
    (let ((entry (assq property (test-result-alist runner))))
      (when entry
        (for-each display (list "  " property ": "))
        (write (cdr entry))
        (newline))))
  (let ((label (assq (test-result-kind runner) '((fail . "FAIL") (xpass . "XPASS"))))
        (name (test-runner-test-name runner)))
    (when label
      (say (cdr label) (if (equal? name "") "" " ") name)
      (for-each show '(source-form expected-value actual-value actual-error)))))

(define (test-on-bad-count-simple runner count expected)
  (say "*** The group ran " count " tests, but should have run " expected))

(define (test-on-bad-end-name-simple runner begin-name end-name)
  (assertion-violation 'test-end "the name is not that of the open group" end-name begin-name))

(define (test-on-final-simple runner)
  (for-each (lambda (kind label)
              (let ((count (cdr (tally runner kind))))
                (when (> count 0)
                  (say label count))))
            '(pass xfail xpass fail skip)
            '("# of expected passes      "
              "# of expected failures    "
              "# of unexpected successes "
              "# of unexpected failures  "
              "# of skipped tests        ")))
