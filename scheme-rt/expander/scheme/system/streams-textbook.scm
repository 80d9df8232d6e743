;;; Textbook streams: the empty list, or a pair of an element and a promise of the rest.

(define-syntax cons-stream
  (syntax-rules ()
    ((_ head tail) (cons head (delay tail)))))

(define the-empty-stream '())
(define stream-null? null?)
(define stream-car car)

(define (stream-cdr stream)
  (r7rs:force (cdr stream)))

(define (stream-pair? object)
  (and (pair? object) (promise? (cdr object))))

;;; A script sees these and SRFI 41 together, so its operations take either kind, or a mixture. One
;;; that gives a stream gives the kind of the first that it took.

(define (%textbook-stream? x) (or (null? x) (stream-pair? x)))

(define (script:stream? x) (or (%textbook-stream? x) (stream? x)))
(define (script:stream-null? x) (or (null? x) (%stream-null? x)))
(define (script:stream-pair? x) (or (stream-pair? x) (%stream-pair? x)))
(define (script:stream-car s) (if (pair? s) (car s) (%stream-car s)))
(define (script:stream-cdr s) (if (pair? s) (r7rs:force (cdr s)) (%stream-cdr s)))

;; Anything but a textbook stream is left for SRFI 41 to check.
(define (%as-srfi s)
  (cond ((null? s) stream-null)
        ((stream-pair? s)
         (let ((rest (cdr s)))
           (%stream-link (%make-promise 'done (car s)) (%as-srfi (r7rs:force rest)))))
        (else s)))

(define (%as-textbook s)
  (%if-cell ((element rest) s) (cons-stream (r7rs:force element) (%as-textbook rest)) '()))

;; Nothing keeps `s` while `operation` runs.
(define (%through-srfi operation s)
  (if (%textbook-stream? s) (%as-textbook (operation (%as-srfi s))) (operation s)))

(define (%all-through-srfi operation s more)
  (let ((more (r7rs:map %as-srfi more)))
    (if (%textbook-stream? s)
        (%as-textbook (apply operation (%as-srfi s) more))
        (apply operation s more))))

(define-syntax script:stream-cons
  (syntax-rules ()
    ((_ head tail) (stream-cons head (%as-srfi tail)))))

(define-syntax script:stream-lambda
  (syntax-rules ()
    ((_ formals body ...) (stream-lambda formals (%as-srfi (let () body ...))))))

(define-syntax script:define-stream
  (syntax-rules ()
    ((_ (name . formals) body ...) (define name (script:stream-lambda formals body ...)))))

(define-syntax script:stream-let
  (syntax-rules ()
    ((_ name bindings body ...) (stream-let name bindings (%as-srfi (let () body ...))))))

(define-syntax script:stream-of
  (syntax-rules ()
    ((_ element clause ...) (%comprehend %as-srfi element stream-null clause ...))))

(define-syntax script:stream-match
  (syntax-rules ()
    ((_ expression clause ...)
     (%stream-match (script:stream? script:stream-null? script:stream-pair?
                                    script:stream-car script:stream-cdr)
                    expression
                    clause ...))))

(define script:stream->list
  (case-lambda
    ((s) (stream->list (%as-srfi s)))
    ((n s) (stream->list n (%as-srfi s)))))

(define (script:stream-length s) (stream-length (%as-srfi s)))
(define (script:stream-ref s n) (stream-ref (%as-srfi s) n))
(define (script:stream-fold f base s) (stream-fold f base (%as-srfi s)))

(define (script:stream-for-each f s . more)
  (apply stream-for-each f (%as-srfi s) (r7rs:map %as-srfi more)))

(define (script:stream-map f s . more)
  (%all-through-srfi (lambda streams (apply stream-map f streams)) s more))

(define (script:stream-zip s . more) (%all-through-srfi stream-zip s more))

(define script:stream-append
  (case-lambda
    (() stream-null)
    ((s . more) (%all-through-srfi stream-append s more))))

(define (script:stream-concat streams)
  (%through-srfi (lambda (streams)
                   (%check-stream 'stream-concat streams)
                   (stream-concat (stream-map %as-srfi streams)))
                 streams))

(define (script:stream-filter wanted? s) (%through-srfi (lambda (s) (stream-filter wanted? s)) s))
(define (script:stream-reverse s) (%through-srfi stream-reverse s))
(define (script:stream-scan f base s) (%through-srfi (lambda (s) (stream-scan f base s)) s))
(define (script:stream-take n s) (%through-srfi (lambda (s) (stream-take n s)) s))

(define (script:stream-take-while wanted? s)
  (%through-srfi (lambda (s) (stream-take-while wanted? s)) s))

;; These two give a tail of the stream itself, so that repeated dropping adds no layers.
(define (script:stream-drop n s)
  (%check-count 'stream-drop n)
  (cond ((not (%textbook-stream? s)) (stream-drop n s))
        ((or (= n 0) (null? s)) s)
        (else (script:stream-drop (- n 1) (stream-cdr s)))))

(define (script:stream-drop-while unwanted? s)
  (%check-procedures 'stream-drop-while unwanted?)
  (cond ((not (%textbook-stream? s)) (stream-drop-while unwanted? s))
        ((and (pair? s) (unwanted? (car s))) (script:stream-drop-while unwanted? (stream-cdr s)))
        (else s)))
