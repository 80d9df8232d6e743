;;; Custom ports. The primitives hand whatever needs the user's procedures to the port's driver.

(define (%make-custom-port who textual? id read! write! get-position set-position! close)
  (define buffer-length 1024)
  (define buffer
    (and read! (if textual? (make-string buffer-length) (make-bytevector buffer-length))))

  (define (lacks port request)
    (assertion-violation request "the port does not support this" port))

  ;; The user's position is ahead of the port's by the input that is buffered.
  (define (position port)
    (let ((ahead (%unread-count port)))
      (if (zero? ahead)
          (get-position)
          (let ((position (get-position)))
            (if (number? position) (- position ahead) position)))))

  (define (move! port position)
    (set-position! position)
    (%discard-input! port))

  (define (drain! port)
    (let* ((output (%take-output! port))
           (end (if textual? (string-length output) (bytevector-length output))))
      (when (and get-position set-position! (positive? end) (positive? (%unread-count port)))
        (move! port (position port)))
      (let write-from ((start 0))
        (when (< start end)
          (let ((count (write! output start (- end start))))
            (unless (and (fixnum? count) (<= 1 count (- end start)))
              (assertion-violation 'write! "not a valid count of items written" count))
            (write-from (+ start count)))))))

  (define (driver port request . operands)
    (case request
      ((fill)
       (%supply-input! port buffer (read! buffer 0 buffer-length))
       (apply (car operands) (cadr operands)))
      ((drain) (drain! port))
      ((close)
       (drain! port)
       (when close (close)))
      ((has-position?) (procedure? get-position))
      ((has-set-position?) (procedure? set-position!))
      ((position) (if get-position (position port) (lacks port 'port-position)))
      ((set-position!)
       (if set-position! (move! port (car operands)) (lacks port 'set-port-position!)))))

  (unless (string? id)
    (%wrong-type who "a string" id))
  (when get-position (%check-procedures who get-position))
  (when set-position! (%check-procedures who set-position!))
  (when close (%check-procedures who close))
  (%custom-port id textual? read! write! driver))

;; The constructor of custom ports that has these names for its transfer procedures.
(define-syntax %custom-port-constructor
  (syntax-rules ()
    ((_ who textual? (transfer ...) read! write!)
     (lambda (id transfer ... get-position set-position! close)
       (%check-procedures 'who transfer ...)
       (%make-custom-port 'who textual? id read! write! get-position set-position! close)))))

(define make-custom-binary-input-port
  (%custom-port-constructor make-custom-binary-input-port #f (read!) read! #f))

(define make-custom-binary-output-port
  (%custom-port-constructor make-custom-binary-output-port #f (write!) #f write!))

(define make-custom-binary-input/output-port
  (%custom-port-constructor make-custom-binary-input/output-port #f (read! write!) read! write!))

(define make-custom-textual-input-port
  (%custom-port-constructor make-custom-textual-input-port #t (read!) read! #f))

(define make-custom-textual-output-port
  (%custom-port-constructor make-custom-textual-output-port #t (write!) #f write!))

(define make-custom-textual-input/output-port
  (%custom-port-constructor make-custom-textual-input/output-port #t (read! write!) read! write!))
