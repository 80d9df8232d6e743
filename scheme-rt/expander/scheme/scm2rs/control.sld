;;; Prompts and composable continuations, with the names of SRFI 226.
(define-library (scm2rs control)
  (import (scheme base)
          (scheme case-lambda)
          (only (scm2rs system)
                %abort %call-with-composable %call-with-prompt %check-procedures %has-prompt? %shift
                %wrong-type))
  (export make-continuation-prompt-tag default-continuation-prompt-tag continuation-prompt-tag?
          continuation-prompt-available? call-with-continuation-prompt abort-current-continuation
          call-with-composable-continuation reset shift reset-at shift-at)
  (begin
    (define-record-type prompt-tag (named-tag name) continuation-prompt-tag? (name tag-name))

    (define make-continuation-prompt-tag
      (case-lambda (() (named-tag #f)) ((name) (named-tag name))))

    (define default-tag (named-tag 'default))
    (define (default-continuation-prompt-tag) default-tag)

    (define-syntax checked
      (syntax-rules ()
        ((_ who expression)
         (let ((tag expression))
           (if (continuation-prompt-tag? tag) tag (%wrong-type 'who "a prompt tag" tag))))))

    (define (continuation-prompt-available? tag)
      (%has-prompt? (checked continuation-prompt-available? tag)))

    (define call-with-continuation-prompt
      (case-lambda
        ((thunk) (call-with-continuation-prompt thunk default-tag #f))
        ((thunk tag) (call-with-continuation-prompt thunk tag #f))
        ((thunk tag handler)
         (%check-procedures 'call-with-continuation-prompt thunk (or handler thunk))
         (%call-with-prompt thunk (checked call-with-continuation-prompt tag) handler))))

    (define abort-current-continuation
      (case-lambda
        ((tag value) (%abort (checked abort-current-continuation tag) value))
        ((tag first second) (abort-current-continuation tag (values first second)))
        ((tag . all) (abort-current-continuation tag (apply values all)))))

    (define call-with-composable-continuation
      (case-lambda
        ((receiver) (call-with-composable-continuation receiver default-tag))
        ((receiver tag)
         (%check-procedures 'call-with-composable-continuation receiver)
         (%call-with-composable receiver (checked call-with-composable-continuation tag)))))

    (define-syntax reset-at
      (syntax-rules ()
        ((_ tag body0 body ...) (%call-with-prompt (lambda () body0 body ...) (checked reset-at tag) #f))))

    (define-syntax shift-at
      (syntax-rules ()
        ((_ tag k body0 body ...) (%shift (lambda (k) body0 body ...) (checked shift-at tag)))))

    (define-syntax reset
      (syntax-rules ()
        ((_ body0 body ...) (%call-with-prompt (lambda () body0 body ...) default-tag #f))))

    (define-syntax shift
      (syntax-rules ()
        ((_ k body0 body ...) (%shift (lambda (k) body0 body ...) default-tag))))))
