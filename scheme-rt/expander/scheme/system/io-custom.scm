;;; Custom ports. The primitives hand whatever needs the user's procedures to the port's driver.

(define (%make-custom-port who textual? id read! write! get-position set-position! close)
  (define buffer-length 1024)
  (define buffer
    (and read! (if textual? (make-string buffer-length) (make-bytevector buffer-length))))

  (define (lacks port request)
    (assertion-violation request "the port does not support this" port))

  ;; A seek throws away what was read ahead, so reads start small again after one.
  (define read-size buffer-length)

  ;; The positions of text are opaque, so they are noted as it is read. Each mark in this queue is
  ;; the count of characters supplied before one read, and the user's position there.
  (define marks '())
  (define last-mark '())
  (define supplied 0)

  (define (fill! port)
    (if (and textual? get-position)
        (let* ((position (get-position))
               ;; With no way back, a position is known only if a read starts there.
               (count (read-ahead! port (if set-position! read-size 1))))
          (add-mark! (cons supplied position))
          (set! supplied (+ supplied count))
          (drop-marks! (- supplied (%unread-count port))))
        (read-ahead! port read-size)))

  (define (read-ahead! port size)
    (let ((count (read! buffer 0 size)))
      (%supply-input! port buffer count)
      (set! read-size (min buffer-length (* 2 read-size)))
      count))

  (define (add-mark! mark)
    (let ((cell (list mark)))
      (if (null? marks) (set! marks cell) (set-cdr! last-mark cell))
      (set! last-mark cell)))

  ;; Leaves first the mark of the read that gave the character after those `taken`.
  (define (drop-marks! taken)
    (when (and (pair? (cdr marks)) (<= (caadr marks) taken))
      (set! marks (cdr marks))
      (drop-marks! taken)))

  ;; The user's position is ahead of the port's by the input that is buffered.
  (define (position port)
    (let ((ahead (%unread-count port)))
      (cond ((zero? ahead) (get-position))
            (textual? (text-position port (- supplied ahead)))
            (else
             (let ((position (get-position)))
               (if (number? position) (- position ahead) position))))))

  (define (text-position port taken)
    (drop-marks! taken)
    (let ((start (cdar marks))
          (offset (- taken (caar marks))))
      (cond ((zero? offset) start)
            ((counts-characters? start (get-position) (- supplied (caar marks))) (+ start offset))
            (else (move! port start)
                  (skip! offset)
                  (get-position)))))

  (define (counts-characters? start end count)
    (and (exact-integer? start) (exact-integer? end) (= (- end start) count)))

  (define (skip! count)
    (when (positive? count)
      (let ((skipped (read! buffer 0 (min count buffer-length))))
        (unless (and (fixnum? skipped) (<= 0 skipped count))
          (assertion-violation 'read! "not a valid count of items read" skipped))
        (when (positive? skipped)
          (skip! (- count skipped))))))

  (define (move! port position)
    (set-position! position)
    (set! read-size 16)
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
       (fill! port)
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
