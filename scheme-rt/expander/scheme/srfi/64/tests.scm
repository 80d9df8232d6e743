;;; Specifiers, groups and the tests themselves.

(define (test-match-name name)
  (lambda (runner) (equal? name (test-runner-test-name runner))))

(define/optional (test-match-nth n (count 1))
  (let ((calls 0))
    (lambda (runner)
      (set! calls (+ calls 1))
      (and (<= n calls) (< calls (+ n count))))))

(define (->specifier x)
  (cond ((procedure? x) x)
        ((string? x) (test-match-name x))
        ((exact-integer? x) (test-match-nth 1 x))
        (else (assertion-violation #f "not a test specifier" x))))

;; Every specifier is asked, since some count their calls.
(define (count-matches specifiers runner)
  (length (filter (lambda (matches?) (matches? runner)) specifiers)))

(define (any-match? specifiers runner)
  (> (count-matches specifiers runner) 0))

(define (test-match-any . specifiers)
  (let ((specifiers (map ->specifier specifiers)))
    (lambda (runner) (any-match? specifiers runner))))

(define (test-match-all . specifiers)
  (let ((specifiers (map ->specifier specifiers)))
    (lambda (runner) (= (count-matches specifiers runner) (length specifiers)))))

(define (test-skip . specifiers)
  (let ((runner (test-runner-get)))
    (set-skips! runner (cons (apply test-match-all specifiers) (skips runner)))))

(define (test-expect-fail . specifiers)
  (let ((runner (test-runner-get)))
    (set-expected-failures! runner
                            (cons (apply test-match-all specifiers) (expected-failures runner)))))

;; A test or a nested group counts as one toward the group around it.
(define (count-in-group! runner)
  (when (pair? (groups runner))
    (let ((group (car (groups runner))))
      (set-group-count! group (+ (group-count group) 1)))))

(define (count-result! runner kind)
  (let ((entry (tally runner kind)))
    (set-cdr! entry (+ (cdr entry) 1)))
  (test-result-set! runner 'result-kind kind)
  (count-in-group! runner))

(define/optional (test-begin name (count #f))
  (let ((install? (not (test-runner-current))))
    (when install?
      (test-runner-current (test-runner-create)))
    (let ((runner (test-runner-current)))
      ((test-runner-on-group-begin runner) runner name count)
      (count-in-group! runner)
      (set-groups! runner
                   (cons (make-group name count 0 (skips runner) (expected-failures runner) install?)
                         (groups runner))))))

(define/optional (test-end (name #f))
  (let ((runner (test-runner-get)))
    (when (null? (groups runner))
      (assertion-violation 'test-end "no group is open"))
    (let* ((group (car (groups runner)))
           (expected (group-expected-count group)))
      (when (and name (not (equal? name (group-name group))))
        ((test-runner-on-bad-end-name runner) runner (group-name group) name))
      (when (and expected (not (= expected (group-count group))))
        ((test-runner-on-bad-count runner) runner (group-count group) expected))
      ((test-runner-on-group-end runner) runner)
      (set-skips! runner (group-outer-skips group))
      (set-expected-failures! runner (group-outer-failures group))
      (set-groups! runner (cdr (groups runner)))
      (when (null? (groups runner))
        ((test-runner-on-final runner) runner))
      (when (group-installed-runner? group)
        (test-runner-current #f)))))

(define (start-result! runner name)
  (test-result-clear runner)
  (when name
    (test-result-set! runner 'test-name name)))

(define (run-group name body)
  (let ((runner (test-runner-current)))
    (when runner
      (start-result! runner name))
    (if (and runner (any-match? (skips runner) runner))
        (count-result! runner 'skip)
        (dynamic-wind (lambda () (test-begin name)) body (lambda () (test-end name))))))

(define-syntax test-group
  (syntax-rules ()
    ((_ name body ...) (run-group name (lambda () body ... (if #f #f))))))

;; The cleanup sees the definitions among the forms before it.
(define-syntax test-group-with-cleanup
  (syntax-rules ()
    ((_ name form ... cleanup)
     (test-group name
       (let ((clean-up #f))
         (dynamic-wind (lambda () #f)
                       (lambda ()
                         (define registered (set! clean-up (lambda () cleanup)))
                         form ...
                         registered)
                       (lambda () (clean-up))))))))

;; Runs one test. `passes?` takes the runner, and fails the test by raising anything.
(define (run-test name form passes?)
  (let ((runner (test-runner-get)))
    (start-result! runner name)
    (test-result-set! runner 'source-form form)
    (let* ((selected? (or (not (selection runner)) ((selection runner) runner)))
           (skip? (or (any-match? (skips runner) runner) (not selected?)))
           (should-fail? (any-match? (expected-failures runner) runner)))
      (when (or skip? should-fail?)
        (test-result-set! runner 'result-kind (if skip? 'skip 'xfail)))
      ((test-runner-on-test-begin runner) runner)
      (count-result! runner
                     (cond (skip? 'skip)
                           ((guard (problem (#t (note runner 'actual-error problem) #f))
                              (passes? runner))
                            (if should-fail? 'xpass 'pass))
                           (else (if should-fail? 'xfail 'fail))))
      ((test-runner-on-test-end runner) runner))))

(define (note runner property value)
  (test-result-set! runner property value)
  value)

(define-syntax test-assert
  (syntax-rules ()
    ((_ expression) (test-assert #f expression))
    ((_ name expression)
     (run-test name 'expression (lambda (runner) (note runner 'actual-value expression))))))

(define-syntax test-comparison
  (syntax-rules ()
    ((_ same? expected expression) (test-comparison same? #f expected expression))
    ((_ same? name expected expression)
     (run-test name
               'expression
               (lambda (runner)
                 (let ((wanted (note runner 'expected-value expected)))
                   (same? wanted (note runner 'actual-value expression))))))))

(define-syntax test-eq (syntax-rules () ((_ operand ...) (test-comparison eq? operand ...))))
(define-syntax test-eqv (syntax-rules () ((_ operand ...) (test-comparison eqv? operand ...))))
(define-syntax test-equal (syntax-rules () ((_ operand ...) (test-comparison equal? operand ...))))

(define-syntax test-approximate
  (syntax-rules ()
    ((_ operand ... tolerance)
     (test-comparison (lambda (a b) (or (= a b) (<= (magnitude (- a b)) tolerance))) operand ...))))

;; The type is a predicate or a condition type. Any other, such as #t, matches whatever is raised.
(define (raises? runner type thunk)
  (note runner 'expected-error type)
  (guard (problem (#t (note runner 'actual-error problem)
                      (cond ((procedure? type) (type problem))
                            ((record-type-descriptor? type) ((condition-predicate type) problem))
                            (else #t))))
    (call-with-values thunk (lambda results
                              (when (pair? results)
                                (note runner 'actual-value (car results)))))
    #f))

(define-syntax test-error
  (syntax-rules ()
    ((_ expression) (test-error #f #t expression))
    ((_ first expression)
     (let ((name-or-type first))
       (test-error (and (string? name-or-type) name-or-type) name-or-type expression)))
    ((_ name type expression)
     (run-test name 'expression (lambda (runner) (raises? runner type (lambda () expression)))))))

(define (test-read-eval-string text)
  (let* ((port (open-input-string text))
         (form (read port)))
    (if (and (not (eof-object? form)) (eof-object? (read-char port)))
        (eval form (interaction-environment))
        (assertion-violation 'test-read-eval-string "not exactly one datum" text))))

(define-syntax test-with-runner
  (syntax-rules ()
    ((_ runner body ...) (parameterize ((test-runner-current runner)) body ...))))

(define (test-apply first . more)
  (cond ((test-runner? first)
         (test-with-runner first (apply test-apply more)))
        ((test-runner-current)
         (let* ((runner (test-runner-current))
                (outer (selection runner))
                (reversed (reverse (cons first more)))
                (inner (if (null? more) outer (apply test-match-any (reverse (cdr reversed))))))
           (dynamic-wind (lambda () (set-selection! runner inner))
                         (car reversed)
                         (lambda () (set-selection! runner outer)))))
        (else
         (let* ((runner (test-runner-create))
                (final (test-runner-on-final runner)))
           ;; One report at the end, however many groups the tests make.
           (test-runner-on-final! runner ignore)
           (apply test-apply runner first more)
           (final runner)))))
