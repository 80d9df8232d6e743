;;; Generators made from other things.

(define (list->generator items)
  (lambda ()
    (if (null? items)
        (eof-object)
        (let ((item (car items)))
          (set! items (cdr items))
          item))))

(define (generator . items) (list->generator items))

(define (circular-generator item . more)
  (gflatten (lambda () (cons item more))))

;; Generates (f i) as i goes by `step` from `from` to just before `to`.
(define (index-generator f from to step)
  (lambda ()
    (if (= from to)
        (eof-object)
        (let ((i from))
          (set! from (+ i step))
          (f i)))))

;; A progression is exact only if both its start and its step are.
(define (term start step i)
  (let ((x (+ start (* i step))))
    (if (exact? step) x (inexact x))))

(define/optional (make-iota-generator count (start 0) (step 1))
  (check-count 'make-iota-generator count)
  (index-generator (lambda (i) (term start step i)) 0 count 1))

(define/optional (make-range-generator start (end +inf.0) (step 1))
  (let ((i 0))
    (lambda ()
      (let ((x (term start step i)))
        (cond ((< x end) (set! i (+ i 1)) x)
              (else (eof-object)))))))

(define/range (vector->generator v) (start end (vector-length v))
  (index-generator (lambda (i) (vector-ref v i)) start end 1))

(define/range (string->generator s) (start end (string-length s))
  (index-generator (lambda (i) (string-ref s i)) start end 1))

(define/range (bytevector->generator bytes) (start end (bytevector-length bytes))
  (index-generator (lambda (i) (bytevector-u8-ref bytes i)) start end 1))

(define/optional (reverse-vector->generator v (end (vector-length v)) (start 0))
  (check-range 'reverse-vector->generator start end (vector-length v))
  (index-generator (lambda (i) (vector-ref v i)) (- end 1) (- start 1) -1))

(define (make-coroutine-generator produce)
  (define return #f)
  (define (yield item)
    (call/cc (lambda (k)
               (set! resume k)
               (return item))))
  (define (resume ignored)
    (produce yield)
    (set! resume #f)
    (return (eof-object)))
  (lambda ()
    (if resume
        (call/cc (lambda (k)
                   (set! return k)
                   (resume (if #f #f))))
        (eof-object))))

(define (make-for-each-generator for-each collection)
  (make-coroutine-generator (lambda (yield) (for-each yield collection))))

(define (make-unfold-generator stop? element next seed)
  (define finished? #f)
  (lambda ()
    (cond ((or finished? (stop? seed))
           (set! finished? #t)
           (eof-object))
          (else
           (let ((item (element seed)))
             (set! seed (next seed))
             item)))))
