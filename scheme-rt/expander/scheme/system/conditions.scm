;;; Condition types. The name of a standard one is a variable that holds its descriptor.

(define &condition (%condition-type '&condition))
(define &message (%condition-type '&message))
(define &irritants (%condition-type '&irritants))
(define &who (%condition-type '&who))
(define &warning (%condition-type '&warning))
(define &serious (%condition-type '&serious))
(define &error (%condition-type '&error))
(define &violation (%condition-type '&violation))
(define &assertion (%condition-type '&assertion))
(define &non-continuable (%condition-type '&non-continuable))
(define &implementation-restriction (%condition-type '&implementation-restriction))
(define &no-infinities (%condition-type '&no-infinities))
(define &no-nans (%condition-type '&no-nans))
(define &lexical (%condition-type '&lexical))
(define &syntax (%condition-type '&syntax))
(define &undefined (%condition-type '&undefined))
(define &i/o (%condition-type '&i/o))
(define &i/o-read (%condition-type '&i/o-read))
(define &i/o-write (%condition-type '&i/o-write))
(define &i/o-invalid-position (%condition-type '&i/o-invalid-position))
(define &i/o-filename (%condition-type '&i/o-filename))
(define &i/o-file-protection (%condition-type '&i/o-file-protection))
(define &i/o-file-is-read-only (%condition-type '&i/o-file-is-read-only))
(define &i/o-file-already-exists (%condition-type '&i/o-file-already-exists))
(define &i/o-file-does-not-exist (%condition-type '&i/o-file-does-not-exist))
(define &i/o-port (%condition-type '&i/o-port))
(define &i/o-decoding (%condition-type '&i/o-decoding))
(define &i/o-encoding (%condition-type '&i/o-encoding))

(define error-object? condition?)
(define file-error? i/o-filename-error?)

(define (%check-condition-type who rtd)
  (unless (%condition-type? rtd) (%wrong-type who "a condition type" rtd)))

(define (condition-predicate rtd)
  (%check-condition-type 'condition-predicate rtd)
  (lambda (object) (and (%condition-component object rtd) #t)))

(define (condition-accessor rtd accessor)
  (%check-condition-type 'condition-accessor rtd)
  (%check-procedures 'condition-accessor accessor)
  (lambda (object) (accessor (%required-component #f object rtd))))

(define (%required-component who object rtd)
  (or (%condition-component object rtd)
      (assertion-violation
       who
       (string-append "not a " (symbol->string (record-type-name rtd)) " condition")
       object)))

(define-syntax define-condition-type
  (syntax-rules ()
    ((_ name supertype constructor predicate field ...)
     (%define-condition-type (name supertype constructor predicate) () field ...))))

;; Gives each field a hidden accessor for simple conditions, one at a time.
(define-syntax %define-condition-type
  (syntax-rules ()
    ((_ head (done ...) (field accessor) more ...)
     (%define-condition-type head (done ... (field accessor simple-accessor)) more ...))
    ((_ (name supertype constructor predicate) ((field accessor simple-accessor) ...))
     (begin
       (r6rs:define-record-type (name constructor simple-predicate)
         (parent supertype)
         (fields (immutable field simple-accessor) ...))
       (define predicate (condition-predicate (record-type-descriptor name)))
       (define (accessor object)
         (simple-accessor (%required-component 'accessor object (record-type-descriptor name))))
       ...))))
