;; A thunk that makes a fresh vector of arguments: some of every type, and awkward ones of most.
(define (ring . items)
  (set-cdr! (last-pair items) items)
  items)

(define (closed port)
  (close-port port)
  port)

;; It gives up after a while, so that a loop which waits for another answer ends.
(define (answering answer)
  (let ((calls 0))
    (lambda arguments
      (set! calls (+ calls 1))
      (when (> calls 200) (error "called too often"))
      (answer arguments))))

(define-record-type point (fields x (mutable y)))

(define concurrent-objects
  (eval '(lambda ()
           (let ((thread (make-thread list)) (channel (make-channel)))
             (thread-terminate! thread)
             (channel-close! channel)
             (list thread channel (make-condition-variable) (make-continuation-prompt-tag))))
        (environment '(scheme base) '(srfi 18) '(scm2rs control) '(scm2rs parallel))))

(lambda ()
  (apply vector
   0 1 2 3 8 -1 61 256 #xD800 (greatest-fixnum) (least-fixnum) (expt 10 30) (- (expt 10 30))
   1/3 -0.0 2.0 1e300 +inf.0 +nan.0 +2i 1.5-2.5i
   #t #f '() (void) (eof-object) #\a #\x10FFFF 'a 'big 'block 'lf 'raise
   (string) (string #\a) (string-copy "12 \x3BB;~a~")
   (list 1 2 3) (list #\a) (list 'a 'b) (list (cons 1 2)) (list (string #\b)) (cons 1 2) (cons* 1 2 3)
   (ring 1 2) (ring (cons 'a 1)) (ring #\a) (ring 'a) (let ((p (list 0))) (set-car! p p) p)
   (vector) (vector 1 2 3) (vector #\a) (vector '(mutable x))
   (let ((v (vector 0))) (vector-set! v 0 v) v)
   (bytevector) (bytevector 255 254 0 216 1 2 3 4 5) (box 1) (delay 1)
   (make-parameter 1 (answering car))
   (answering (lambda (arguments) #f))
   (answering length)
   (answering (lambda (arguments) (apply values arguments)))
   (make-point 1 2) (record-type-descriptor point) (record-constructor-descriptor point)
   (record-type-descriptor &error) (make-error) (condition) (make-irritants-condition (ring 1))
   (make-eq-hashtable) (hashtable-copy (make-eqv-hashtable)) (make-hashtable (answering length) eqv?)
   (make-enumeration '(a b)) (file-options) (utf-8-codec) (native-transcoder)
   (open-input-string "a (b") (open-output-string) (closed (open-input-string ""))
   (open-input-bytevector (bytevector 1 255)) (open-output-bytevector) (closed (open-output-string))
   #'a (environment '(only (rnrs) car)) (concurrent-objects)))
