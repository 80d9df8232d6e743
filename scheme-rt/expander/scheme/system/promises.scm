;;; Promises. The state says what the content is:
;;;
;;;   done          the value
;;;   delay         a thunk that returns the value
;;;   delay-force   a thunk that returns another promise
;;;   moved         the promise that has taken over this one's work

(define-record-type %promise
  (%make-promise state content)
  promise?
  (state %promise-state %set-promise-state!)
  (content %promise-content %set-promise-content!))

(define-syntax delay
  (syntax-rules ()
    ((_ expression) (%make-promise 'delay (lambda () expression)))))

(define-syntax delay-force
  (syntax-rules ()
    ((_ expression) (%make-promise 'delay-force (lambda () expression)))))

(define (make-promise object)
  (if (promise? object) object (%make-promise 'done object)))

(define (r7rs:force object)
  (cond ((not (promise? object)) object)
        ((eq? (%promise-state object) 'done) (%promise-content object))
        (else (%force object))))

(define (r6rs:force promise)
  (if (promise? promise)
      (r7rs:force promise)
      (%wrong-type 'force "a promise" promise)))

(define script:force r7rs:force)

(define (%force promise)
  (let ((state (%promise-state promise))
        (content (%promise-content promise)))
    (cond ((eq? state 'done) content)
          ((eq? state 'moved) (%force content))
          (else
           (let* ((result (content))
                  (promise (%promise-owner promise)))
             ;; The thunk may have forced this very promise, and the first result stands.
             (cond ((eq? (%promise-state promise) 'done))
                   ((and (eq? state 'delay-force) (promise? result))
                    (%take-over! promise (%promise-owner result)))
                   (else (%set-promise! promise 'done result)))
             (%force promise))))))

(define (%promise-owner promise)
  (if (eq? (%promise-state promise) 'moved)
      (%promise-owner (%promise-content promise))
      promise))

;; Links point back to the promise being forced, so that it retains none of a chain.
(define (%take-over! promise next)
  (%set-promise! promise (%promise-state next) (%promise-content next))
  (unless (or (eq? next promise) (eq? (%promise-state next) 'done))
    (%set-promise! next 'moved promise)))

(define (%set-promise! promise state content)
  (%set-promise-state! promise state)
  (%set-promise-content! promise content))
