;; Custom ports whose procedures move one item at a time, raise, and capture continuations.
(import (rnrs) (rnrs mutable-strings))

(define (show . values) (write values) (newline))

(define (trickle text before-each)
  (let ((index 0))
    (make-custom-textual-input-port
     "trickle"
     (lambda (buffer start count)
       (before-each index)
       (cond ((= index (string-length text)) 0)
             (else (string-set! buffer start (string-ref text index))
                   (set! index (+ index 1))
                   1)))
     (lambda () index)
     (lambda (position) (set! index position))
     #f)))

(let* ((port (trickle "one\n#0=(a \"\x3bb;\" . #0#) 12 rest" values))
       (line (get-line port))
       (cycle (get-datum port))
       (number (read port))
       (position (port-position port)))
  (show line (eq? cycle (cddr cycle)) number position (get-string-all port))
  (set-port-position! port 1)
  (show (get-string-n port 2)))

;; An exception in the middle of a datum loses no input.
(let* ((failed? #f)
       (port (trickle "(a b c)"
                      (lambda (index)
                        (when (and (= index 4) (not failed?))
                          (set! failed? #t)
                          (raise 'busy)))))
       (first-try (guard (e (#t e)) (read port))))
  (show first-try (read port)))

;; A reader suspended inside its port's procedure carries on later.
(let ((resume #f) (pauses 0))
  (let ((result (call/cc
                 (lambda (return)
                   (get-line (trickle "ab\n"
                                      (lambda (index)
                                        (call/cc (lambda (k) (set! resume k) (return #f))))))))))
    (if result
        (show result pauses)
        (begin (set! pauses (+ pauses 1)) (resume #f)))))

(let* ((log '())
       (binary (make-custom-binary-output-port
                "log"
                (lambda (bytes start count)
                  (set! log (cons (bytevector-u8-ref bytes start) log))
                  1)
                #f
                #f
                (lambda () (set! log (cons 'closed log)))))
       (port (transcoded-port binary (make-transcoder (utf-8-codec) 'crlf))))
  (write '(1) port)
  (newline port)
  (close-port port)
  (close-port port)
  (show (reverse log) (port-has-port-position? port)))

(show (guard (e ((assertion-violation? e) 'refused))
        (get-u8 (make-custom-binary-input-port "liar" (lambda (b s n) (+ n 1)) #f #f #f))))
