;;; The parts of input and output that call procedures or are syntax.

(define script:display r7rs:display)
(define script:write r7rs:write)

(define current-input-port (%current-input-port))
(define current-output-port (%current-output-port))
(define current-error-port (%current-error-port))

(define (call-with-port port procedure)
  (unless (port? port)
    (%wrong-type 'call-with-port "a port" port))
  (let ((results (procedure port)))
    (close-port port)
    results))

;;; Files

(define (%call-with-file who open name procedure)
  (%check-procedures who procedure)
  (call-with-port (open name) procedure))

(define (%with-file who open name parameter thunk)
  (%check-procedures who thunk)
  (call-with-port (open name)
    (lambda (port)
      (parameterize ((parameter port))
        (thunk)))))

(define (call-with-input-file name procedure)
  (%call-with-file 'call-with-input-file open-input-file name procedure))

(define (r6rs:call-with-output-file name procedure)
  (%call-with-file 'call-with-output-file r6rs:open-output-file name procedure))

(define (r7rs:call-with-output-file name procedure)
  (%call-with-file 'call-with-output-file r7rs:open-output-file name procedure))

(define (with-input-from-file name thunk)
  (%with-file 'with-input-from-file open-input-file name current-input-port thunk))

(define (r6rs:with-output-to-file name thunk)
  (%with-file 'with-output-to-file r6rs:open-output-file name current-output-port thunk))

(define (r7rs:with-output-to-file name thunk)
  (%with-file 'with-output-to-file r7rs:open-output-file name current-output-port thunk))

(define script:open-output-file r7rs:open-output-file)
(define script:call-with-output-file r7rs:call-with-output-file)
(define script:with-output-to-file r7rs:with-output-to-file)

(define (%open-with-options open name arguments)
  (if (null? arguments)
      (open name '())
      (apply open name (enum-set->list (car arguments)) (cdr arguments))))

(define (open-file-input-port name . arguments)
  (%open-with-options %open-file-input-port name arguments))

(define (open-file-output-port name . arguments)
  (%open-with-options %open-file-output-port name arguments))

(define (open-file-input/output-port name . arguments)
  (%open-with-options %open-file-input/output-port name arguments))

;;; Options

(define-syntax buffer-mode
  (syntax-rules ()
    ((_ name) (%one-of buffer-mode (none line block) name))))

(define-syntax eol-style
  (syntax-rules ()
    ((_ name) (%one-of eol-style (lf cr crlf nel crnel ls none) name))))

(define-syntax error-handling-mode
  (syntax-rules ()
    ((_ name) (%one-of error-handling-mode (ignore raise replace) name))))

(define %make-file-options
  (enum-set-constructor (make-enumeration '(no-create no-fail no-truncate))))

(define-syntax file-options
  (syntax-rules ()
    ((_ name ...)
     (%make-file-options (list (%one-of file-options (no-create no-fail no-truncate) name) ...)))))

;;; Strings and bytevectors

(define open-string-input-port open-input-string)

(define (open-string-output-port)
  (let ((port (open-output-string)))
    (values port (lambda () (%extract-string! port)))))

(define (call-with-string-output-port procedure)
  (let ((port (open-output-string)))
    (procedure port)
    (%extract-string! port)))

(define call-with-output-string call-with-string-output-port)

(define (with-output-to-string thunk)
  (call-with-output-string
   (lambda (port)
     (parameterize ((current-output-port port))
       (thunk)))))

(define (with-input-from-string string thunk)
  (parameterize ((current-input-port (open-input-string string)))
    (thunk)))

(define open-bytevector-output-port
  (case-lambda
    (() (open-bytevector-output-port #f))
    ((transcoder)
     (let ((port (%open-bytevector-output-port transcoder)))
       (values port (lambda () (%extract-bytevector! port)))))))

(define call-with-bytevector-output-port
  (case-lambda
    ((procedure) (call-with-bytevector-output-port procedure #f))
    ((procedure transcoder)
     (let ((port (%open-bytevector-output-port transcoder)))
       (procedure port)
       (%extract-bytevector! port)))))
