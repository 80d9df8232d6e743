;;; SRFI 18: threads, which are green, and share one context.
(define-library (srfi 18)
  (import (scheme base)
          (scheme case-lambda)
          (only (scheme time) current-second)
          (prefix (only (rnrs) condition define-condition-type &error make-who-condition
                        make-message-condition)
                  r6rs-)
          (only (scm2rs system)
                %all-parameters %become-thread! %check-procedures %current-thread %handlers
                %mutex-holder %mutex-lock! %mutex-state %mutex-unlock! %thread-join! %thread-sleep!
                %thread-start! %thread-state %thread-terminate! %thread-yield! %wait-queue %wake-all!
                %wake-first! %wrong-type))
  (export current-thread thread? make-thread thread-name thread-specific thread-specific-set!
          thread-start! thread-yield! thread-sleep! thread-terminate! thread-join!
          mutex? make-mutex mutex-name mutex-specific mutex-specific-set! mutex-state mutex-lock!
          mutex-unlock! condition-variable? make-condition-variable condition-variable-name
          condition-variable-specific condition-variable-specific-set! condition-variable-signal!
          condition-variable-broadcast! current-time time? time->seconds seconds->time
          current-exception-handler with-exception-handler raise join-timeout-exception?
          abandoned-mutex-exception? terminated-thread-exception? uncaught-exception?
          uncaught-exception-reason)
  (begin
    (define-syntax check
      (syntax-rules ()
        ((_ who type? expected value)
         (let ((it value)) (if (type? it) it (%wrong-type 'who expected it))))))

    ;;; Exceptions

    (r6rs-define-condition-type &join-timeout r6rs-&error join-timeout join-timeout-exception?)
    (r6rs-define-condition-type &abandoned-mutex r6rs-&error abandoned abandoned-mutex-exception?)
    (r6rs-define-condition-type &terminated-thread r6rs-&error terminated terminated-thread-exception?)
    (r6rs-define-condition-type &uncaught-exception r6rs-&error uncaught uncaught-exception?
      (reason uncaught-exception-reason))

    ;; The handler's values are those of the procedure that raised.
    (define (complain kind who message)
      (raise-continuable (r6rs-condition kind
                                         (r6rs-make-who-condition who)
                                         (r6rs-make-message-condition message))))

    (define (current-exception-handler)
      (let ((handlers (%handlers)))
        (if (pair? handlers) (car handlers) raise)))

    ;;; Time

    (define-record-type time (time-at seconds) time? (seconds time->seconds))

    (define (current-time) (time-at (current-second)))
    (define (seconds->time seconds) (time-at (check seconds->time real? "a real number" seconds)))

    (define (seconds-until who timeout)
      (cond ((not timeout) #f)
            ((time? timeout) (- (time->seconds timeout) (current-second)))
            ((real? timeout) (inexact timeout))
            (else (%wrong-type who "a time, a number of seconds or #f" timeout))))

    ;;; Threads

    ;; The outcome is #f until the thread has ended by itself, and then a thunk for `thread-join!`.
    (define-record-type thread
      (new-thread state name body parameters specific outcome)
      thread?
      (state thread-state)
      (name thread-name)
      (body thread-body thread-body-set!)
      (parameters thread-parameters)
      (specific thread-specific thread-specific-set!)
      (outcome thread-outcome thread-outcome-set!))

    (define (state-of who thread)
      (if (thread? thread) (thread-state thread) (%wrong-type who "a thread" thread)))

    (define (current-thread)
      (or (%current-thread)
          (let ((thread (new-thread (%thread-state) 'primordial #f '() #f #f)))
            (%become-thread! thread)
            thread)))

    (define make-thread
      (case-lambda
        ((thunk) (make-thread thunk #f))
        ((thunk name)
         (%check-procedures 'make-thread thunk)
         (new-thread (%thread-state) name thunk (%all-parameters) #f #f))))

    (define (finish outcome)
      (let ((thread (current-thread)))
        (thread-outcome-set! thread outcome)
        (%thread-terminate! (thread-state thread))))

    (define (initial-handler reason)
      (finish (lambda ()
                (complain (uncaught reason) 'thread-join! "the thread did not handle an exception"))))

    (define (thread-start! thread)
      (let ((body (thread-body (check thread-start! thread? "a thread" thread))))
        (thread-body-set! thread #f)
        (%thread-start! thread
                        (lambda ()
                          (let-values ((results (with-exception-handler initial-handler body)))
                            (finish (lambda () (apply values results)))))
                        (thread-parameters thread))))

    (define (thread-yield!) (%thread-yield!))

    (define (thread-sleep! timeout)
      (%thread-sleep! (or (seconds-until 'thread-sleep! timeout)
                          (%wrong-type 'thread-sleep! "a time or a number of seconds" timeout)))
      (if #f #f))

    (define (thread-terminate! thread) (%thread-terminate! (state-of 'thread-terminate! thread)))

    (define (join thread timeout when-late)
      (cond ((not (%thread-join! (state-of 'thread-join! thread) (seconds-until 'thread-join! timeout)))
             (when-late))
            ((thread-outcome thread) => (lambda (outcome) (outcome)))
            (else (complain (terminated) 'thread-join! "the thread was terminated"))))

    (define thread-join!
      (case-lambda
        ((thread) (thread-join! thread #f))
        ((thread timeout)
         (join thread timeout (lambda () (complain (join-timeout) 'thread-join! "the time ran out"))))
        ((thread timeout default) (join thread timeout (lambda () default)))))

    ;;; Mutexes and condition variables

    (define-record-type mutex
      (new-mutex state name specific)
      mutex?
      (state mutex-native)
      (name mutex-name)
      (specific mutex-specific mutex-specific-set!))

    (define-record-type condition-variable
      (new-condition-variable queue name specific)
      condition-variable?
      (queue condition-variable-queue)
      (name condition-variable-name)
      (specific condition-variable-specific condition-variable-specific-set!))

    (define-syntax native-of
      (syntax-rules () ((_ who mutex) (mutex-native (check who mutex? "a mutex" mutex)))))

    (define-syntax queue-of
      (syntax-rules ()
        ((_ who variable)
         (condition-variable-queue (check who condition-variable? "a condition variable" variable)))))

    (define make-mutex
      (case-lambda (() (make-mutex #f)) ((name) (new-mutex (%mutex-state) name #f))))

    (define make-condition-variable
      (case-lambda
        (() (make-condition-variable #f))
        ((name) (new-condition-variable (%wait-queue) name #f))))

    (define (mutex-state mutex) (%mutex-holder (native-of mutex-state mutex)))

    (define mutex-lock!
      (case-lambda
        ((mutex) (mutex-lock! mutex #f (current-thread)))
        ((mutex timeout) (mutex-lock! mutex timeout (current-thread)))
        ((mutex timeout owner)
         (let ((answer (%mutex-lock! (native-of mutex-lock! mutex)
                                     (seconds-until 'mutex-lock! timeout)
                                     (and owner (check mutex-lock! thread? "a thread or #f" owner)))))
           (if (boolean? answer)
               answer
               (complain (abandoned) 'mutex-lock! "the mutex was abandoned"))))))

    (define mutex-unlock!
      (case-lambda
        ((mutex) (%mutex-unlock! (native-of mutex-unlock! mutex) #f #f))
        ((mutex variable) (mutex-unlock! mutex variable #f))
        ((mutex variable timeout)
         (%mutex-unlock! (native-of mutex-unlock! mutex)
                         (and variable (queue-of mutex-unlock! variable))
                         (seconds-until 'mutex-unlock! timeout)))))

    (define (condition-variable-signal! variable)
      (%wake-first! (queue-of condition-variable-signal! variable)))

    (define (condition-variable-broadcast! variable)
      (%wake-all! (queue-of condition-variable-broadcast! variable)))))
