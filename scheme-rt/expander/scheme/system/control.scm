;;; Continuations, multiple values, exceptions and parameters.
;;;
;;; Several values travel as one object, so a variable can hold whatever a thunk returned. A
;;; continuation restores the handlers and the parameters by itself.

(define-syntax %check-procedures
  (syntax-rules ()
    ((_ who x ...)
     (begin (unless (procedure? x) (%wrong-type who "a procedure" x)) ...))))

(define call/cc call-with-current-continuation)

(define (call-with-values producer consumer)
  (%apply-values consumer (producer)))

(define (dynamic-wind before thunk after)
  (%check-procedures 'dynamic-wind before thunk after)
  (before)
  (%wind! before after)
  (let ((result (thunk)))
    (%unwind!)
    (after)
    result))

(define (with-exception-handler handler thunk)
  (%check-procedures 'with-exception-handler handler thunk)
  (let* ((outer (%push-handler! handler)) (result (thunk)))
    (%set-handlers! outer)
    result))

(define-syntax guard
  (syntax-rules (else)
    ((_ (variable clause ... (else result ...)) body0 body ...)
     (%guard (lambda () body0 body ...)
             (lambda (variable decline) (cond clause ... (else result ...)))))
    ((_ (variable clause ...) body0 body ...)
     (%guard (lambda () body0 body ...)
             (lambda (variable decline) (cond clause ... (else (decline))))))))

;; The clauses run in the guard's dynamic environment. To decline is to go back to that of the
;; raise, and raise again from there.
(define (%guard body clauses)
  ((call/cc
    (lambda (leave)
      (define (handler object)
        (call/cc
         (lambda (go-back)
           (leave (lambda () (clauses object (lambda () (go-back #f)))))))
        (raise-continuable object))
      (let ((result (with-exception-handler handler body)))
        (lambda () result))))))

(define-syntax assert
  (syntax-rules ()
    ((_ expression)
     (or expression (assertion-violation 'assert "assertion failed" 'expression)))))

(define make-parameter
  (case-lambda
    ((value) (%make-parameter value #f))
    ((value converter) (%make-parameter (converter value) converter))))

(define-syntax parameterize
  (syntax-rules ()
    ((_ ((parameter value) ...) body0 body ...)
     (%parameterize (list (cons parameter value) ...) (lambda () body0 body ...)))))

(define (%parameterize bindings body)
  (let ((outer (%parameters)))
    (let bind ((bindings bindings) (inner outer))
      (if (pair? bindings)
          (let* ((parameter (caar bindings))
                 (convert (%parameter-converter parameter))
                 (value (if convert (convert (cdar bindings)) (cdar bindings))))
            (bind (cdr bindings) (%bind-parameter parameter value inner)))
          (%set-parameters! inner)))
    (let ((result (body)))
      (%set-parameters! outer)
      result)))
