;;; The part of the procedural record layer that makes procedures.

;; `parent` is #f when no ancestor has a protocol.
(define-record-type %record-constructor-descriptor
  (%constructor-descriptor type parent protocol)
  %constructor-descriptor?
  (type %descriptor-type)
  (parent %descriptor-parent)
  (protocol %descriptor-protocol))

(define (%check-record-type who rtd)
  (unless (record-type-descriptor? rtd) (%wrong-type who "a record-type descriptor" rtd)))

(define (make-record-constructor-descriptor rtd parent protocol)
  (define who 'make-record-constructor-descriptor)
  (%check-record-type who rtd)
  (when protocol (%check-procedures who protocol))
  (when parent
    (unless (and (%constructor-descriptor? parent)
                 (eq? (%descriptor-type parent) (record-type-parent rtd)))
      (%wrong-type who "a constructor descriptor of the parent type" parent)))
  (%constructor-descriptor
   rtd
   (and parent (or (%descriptor-protocol parent) (%descriptor-parent parent)) parent)
   protocol))

(define (record-constructor descriptor)
  (unless (%constructor-descriptor? descriptor)
    (%wrong-type 'record-constructor "a constructor descriptor" descriptor))
  (%constructor descriptor (%descriptor-type descriptor) '()))

;; The constructor that `descriptor` describes, except that it makes an instance of the subtype
;; `rtd`, whose further fields get the values in `later`.
(define (%constructor descriptor rtd later)
  (let* ((type (%descriptor-type descriptor))
         (parent (%descriptor-parent descriptor))
         (protocol (%descriptor-protocol descriptor))
         (parent-type (record-type-parent type))
         (own-count (- (%record-field-count type)
                       (if parent-type (%record-field-count parent-type) 0))))
    (define (construct parent-arguments own-fields)
      (let ((fields (%record-fields type own-count own-fields later)))
        (if parent
            (apply (%constructor parent rtd fields) parent-arguments)
            (apply %record rtd (append parent-arguments fields)))))
    (cond ((not protocol)
           (lambda arguments
             (let ((inherited (max 0 (- (length arguments) own-count))))
               (construct (list-head arguments inherited) (list-tail arguments inherited)))))
          (parent-type
           (protocol (lambda parent-arguments
                       (lambda own-fields (construct parent-arguments own-fields)))))
          (else (protocol (lambda own-fields (construct '() own-fields)))))))

(define (record-predicate rtd)
  (%check-record-type 'record-predicate rtd)
  (lambda (object) (%record-of? object rtd)))

(define (record-accessor rtd k)
  (let-values (((index name) (%record-field-index 'record-accessor rtd k)))
    (lambda (record) (%record-ref record rtd index name))))

(define (record-mutator rtd k)
  (let-values (((index name) (%record-field-index 'record-mutator rtd k)))
    (unless (record-field-mutable? rtd k)
      (assertion-violation 'record-mutator "the field is immutable" name rtd))
    (lambda (record value) (%record-set! record rtd index value name))))
