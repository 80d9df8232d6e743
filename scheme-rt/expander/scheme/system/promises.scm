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

;; The interpreter does not inline, so the usual path of `force` reads the fields itself.
(define-syntax %field
  (syntax-rules (state content)
    ((_ promise state) (%record-ref promise %promise 0 'force))
    ((_ promise content) (%record-ref promise %promise 1 'force))
    ((_ promise state value) (%record-set! promise %promise 0 value 'force))
    ((_ promise content value) (%record-set! promise %promise 1 value 'force))))

(define-syntax %forcing
  (syntax-rules ()
    ((_ object otherwise)
     (cond ((not (%record-of? object %promise)) otherwise)
           ((eq? (%field object state) 'done) (%field object content))
           (else (%force object))))))

(define-syntax delay
  (syntax-rules ()
    ((_ expression) (%record %promise 'delay (lambda () expression)))))

(define-syntax delay-force
  (syntax-rules ()
    ((_ expression) (%make-promise 'delay-force (lambda () expression)))))

(define (make-promise object)
  (if (promise? object) object (%make-promise 'done object)))

(define (r7rs:force object) (%forcing object object))
(define (r6rs:force object) (%forcing object (%wrong-type 'force "a promise" object)))
(define script:force r7rs:force)

(define (%force promise)
  (case (%field promise state)
    ((delay delay-force)
     (let* ((is-lazy (eq? (%field promise state) 'delay-force))
            (result ((%field promise content))))
       (cond ((or is-lazy (not (eq? (%field promise state) 'delay)))
              (%settle! (%promise-owner promise) is-lazy result)
              (%force promise))
             (else (%field promise state 'done) (%field promise content result) result))))
    ((done) (%field promise content))
    (else (%force (%field promise content)))))

;; The thunk may have forced this very promise, and the first result stands.
(define (%settle! promise is-lazy result)
  (cond ((eq? (%promise-state promise) 'done))
        ((and is-lazy (promise? result)) (%take-over! promise (%promise-owner result)))
        (else (%set-promise! promise 'done result))))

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
