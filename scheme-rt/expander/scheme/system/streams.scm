;;; The streams of SRFI 41.
;;;
;;; A promise must hold nothing that lies behind the part of a stream that it needs. So the rest of
;;; a stream or a list is taken before `stream-cons` delays its use, and an element is passed on as
;;; its own promise.

;; The promise yields the empty list, or a cell: a pair of an element's promise and a stream.
(define-record-type lazy-list
  (%make-stream promise)
  stream?
  (promise stream-promise))

(define stream-null (%make-stream (make-promise '())))

(define-syntax %lazily
  (syntax-rules ()
    ((_ expression) (%make-stream (delay-force (stream-promise expression))))))

(define-syntax %stream-link
  (syntax-rules ()
    ((_ element tail) (%make-stream (%make-promise 'done (cons element (%lazily tail)))))))

(define-syntax stream-cons
  (syntax-rules ()
    ((_ head tail) (%stream-link (delay head) tail))))

(define-syntax stream-lambda
  (syntax-rules ()
    ((_ formals body ...) (lambda formals (%lazily (let () body ...))))))

(define-syntax define-stream
  (syntax-rules ()
    ((_ (name . formals) body ...) (define name (stream-lambda formals body ...)))))

(define-syntax stream-let
  (syntax-rules ()
    ((_ name ((variable value) ...) body ...)
     (let name ((variable value) ...) (%lazily (let () body ...))))))

(define-syntax stream
  (syntax-rules ()
    ((_) stream-null)
    ((_ head more ...) (stream-cons head (stream more ...)))))

(define (%stream-cell s) (r7rs:force (stream-promise s)))

(define (%stream-null? x) (and (stream? x) (null? (%stream-cell x))))
(define (%stream-pair? x) (and (stream? x) (pair? (%stream-cell x))))

(define (%first-cell who s)
  (if (%stream-pair? s)
      (%stream-cell s)
      (assertion-violation who "not a stream with an element" s)))

(define (%stream-car s) (r7rs:force (car (%first-cell 'stream-car s))))
(define (%stream-cdr s) (cdr (%first-cell 'stream-cdr s)))

;; Binds the promise of the first element of `s` and the rest of `s`, unless it is empty.
(define-syntax %if-cell
  (syntax-rules ()
    ((_ ((element rest) s) present absent)
     (let ((cell (%stream-cell s)))
       (if (pair? cell)
           (let ((element (car cell)) (rest (cdr cell))) present)
           absent)))))

(define (%check-that who valid? message x)
  (unless (valid? x)
    (assertion-violation who message x)))

(define (%check-stream who s) (%check-that who stream? "not a stream" s))
(define (%check-streams who streams) (r7rs:for-each (lambda (s) (%check-stream who s)) streams))

(define (%check-count who count)
  (unless (and (exact-integer? count) (>= count 0))
    (assertion-violation who "not an exact non-negative integer" count)))

(define (list->stream items)
  (%check-that 'list->stream list? "not a list" items)
  (stream-let recur ((items items))
    (if (null? items)
        stream-null
        (let ((rest (cdr items)))
          (%stream-link (%make-promise 'done (car items)) (recur rest))))))

(define port->stream
  (case-lambda
    (() (port->stream (current-input-port)))
    ((port)
     (%check-that 'port->stream input-port? "not an input port" port)
     (stream-let recur ()
       (let ((char (read-char port)))
         (if (eof-object? char) stream-null (stream-cons char (recur))))))))

(define stream->list
  (case-lambda
    ((s) (reverse (stream-fold (lambda (items item) (cons item items)) '() s)))
    ((n s) (stream->list (stream-take n s)))))

(define (stream-append . streams)
  (%check-streams 'stream-append streams)
  (stream-concat (list->stream streams)))

(define (stream-concat streams)
  (%check-stream 'stream-concat streams)
  (stream-let recur ((s stream-null) (later streams))
    (%check-stream 'stream-concat s)
    (%if-cell ((element rest) s)
      (%stream-link element (recur rest later))
      (%if-cell ((next rest) later) (recur (r7rs:force next) rest) stream-null))))

(define (stream-constant . items)
  (stream-let recur ((rest items))
    (cond ((pair? rest) (stream-cons (car rest) (recur (cdr rest))))
          ((pair? items) (recur items))
          (else stream-null))))

(define (stream-drop n s)
  (%check-count 'stream-drop n)
  (%check-stream 'stream-drop s)
  (stream-let recur ((n n) (s s))
    (if (and (> n 0) (%stream-pair? s)) (recur (- n 1) (%stream-cdr s)) s)))

(define (stream-take n s)
  (%check-count 'stream-take n)
  (%check-stream 'stream-take s)
  (stream-let recur ((n n) (s s))
    (if (> n 0)
        (%if-cell ((element rest) s) (%stream-link element (recur (- n 1) rest)) stream-null)
        stream-null)))

(define (stream-drop-while unwanted? s)
  (%check-procedures 'stream-drop-while unwanted?)
  (%check-stream 'stream-drop-while s)
  (stream-let recur ((s s))
    (if (and (%stream-pair? s) (unwanted? (%stream-car s))) (recur (%stream-cdr s)) s)))

(define (stream-take-while wanted? s)
  (%check-procedures 'stream-take-while wanted?)
  (%check-stream 'stream-take-while s)
  (stream-let recur ((s s))
    (%if-cell ((element rest) s)
      (if (wanted? (r7rs:force element)) (%stream-link element (recur rest)) stream-null)
      stream-null)))

(define (stream-filter wanted? s)
  (%check-procedures 'stream-filter wanted?)
  (%check-stream 'stream-filter s)
  (stream-let recur ((s s))
    (%if-cell ((element rest) s)
      (if (wanted? (r7rs:force element)) (%stream-link element (recur rest)) (recur rest))
      stream-null)))

(define (stream-fold f base s)
  (%check-procedures 'stream-fold f)
  (%check-stream 'stream-fold s)
  (let loop ((result base) (s s))
    (%if-cell ((element rest) s) (loop (f result (r7rs:force element)) rest) result)))

(define (stream-scan f base s)
  (%check-procedures 'stream-scan f)
  (%check-stream 'stream-scan s)
  (stream-let recur ((result base) (s s))
    (stream-cons result
                 (%if-cell ((element rest) s)
                   (recur (f result (r7rs:force element)) rest)
                   stream-null))))

;; The first cell of each stream, or #f if one is empty.
(define (%first-cells streams)
  (and (for-all %stream-pair? streams) (r7rs:map %stream-cell streams)))

(define (stream-for-each f s . more)
  (%check-procedures 'stream-for-each f)
  (%check-streams 'stream-for-each (cons s more))
  (let loop ((streams (cons s more)))
    (let ((cells (%first-cells streams)))
      (when cells
        (let ((rests (%cdrs cells)))
          (apply f (r7rs:map r7rs:force (%cars cells)))
          (loop rests))))))

(define (stream-map f s . more)
  (%check-procedures 'stream-map f)
  (%check-streams 'stream-map (cons s more))
  (stream-let recur ((streams (cons s more)))
    (let ((cells (%first-cells streams)))
      (if cells
          (let ((elements (%cars cells)) (rests (%cdrs cells)))
            (stream-cons (apply f (r7rs:map r7rs:force elements)) (recur rests)))
          stream-null))))

(define (stream-zip s . more) (apply stream-map list s more))

(define (stream-iterate next base)
  (%check-procedures 'stream-iterate next)
  (stream-let recur ((item base))
    (stream-cons item (recur (next item)))))

(define stream-from
  (case-lambda
    ((first) (stream-from first 1))
    ((first step)
     (%check-that 'stream-from number? "not a number" first)
     (%check-that 'stream-from number? "not a number" step)
     (stream-iterate (lambda (n) (+ n step)) first))))

(define stream-range
  (case-lambda
    ((first past) (stream-range first past (if (< first past) 1 -1)))
    ((first past step)
     (%check-that 'stream-range real? "not a real number" past)
     (stream-take-while (lambda (n) (if (> step 0) (< n past) (> n past)))
                        (stream-from first step)))))

(define (stream-length s) (stream-fold (lambda (n item) (+ n 1)) 0 s))

(define (stream-ref s n)
  (r7rs:force (car (%first-cell 'stream-ref (stream-drop n s)))))

(define (stream-reverse s)
  (%check-stream 'stream-reverse s)
  (stream-let recur ((s s) (reversed stream-null))
    (%if-cell ((element rest) s) (recur rest (%stream-link element reversed)) reversed)))

(define (stream-unfold element continue? next base)
  (%check-procedures 'stream-unfold element continue? next)
  (stream-map element (stream-take-while continue? (stream-iterate next base))))

;; Each step returns a seed and, for each stream, a list of items, #f for none or () to end it.
(define (stream-unfolds step seed)
  (define (column rows i)
    (stream-let recur ((rows rows))
      (let ((items (list-ref (%stream-car rows) i))
            (later (%stream-cdr rows)))
        (cond ((null? items) stream-null)
              (items (stream-let emit ((items items))
                       (if (null? items)
                           (recur later)
                           (let ((item (car items)) (rest (cdr items)))
                             (stream-cons item (emit rest))))))
              (else (recur later))))))
  (%check-procedures 'stream-unfolds step)
  (let ((rows (stream-let recur ((seed seed))
                (let-values (((seed . row) (step seed)))
                  (stream-cons row (recur seed))))))
    (do ((i (- (length (%stream-car rows)) 1) (- i 1))
         (columns '() (cons (column rows i) columns)))
        ((< i 0) (apply values columns)))))

(define-syntax stream-of
  (syntax-rules ()
    ((_ element clause ...) (%comprehend begin element stream-null clause ...))))

;; The elements that the clauses give, followed by the stream `rest`. `adapt` takes each source.
(define-syntax %comprehend
  (syntax-rules (in is)
    ((_ adapt element rest) (stream-cons element rest))
    ((_ adapt element rest (name in source) clause ...)
     (stream-let recur ((s (adapt source)))
       (if (%stream-null? s)
           rest
           (let ((name (%stream-car s)) (later (%stream-cdr s)))
             (%comprehend adapt element (recur later) clause ...)))))
    ((_ adapt element rest (name is value) clause ...)
     (let ((name value)) (%comprehend adapt element rest clause ...)))
    ((_ adapt element rest test clause ...)
     (if test (%comprehend adapt element rest clause ...) rest))))

(define-syntax stream-match
  (syntax-rules ()
    ((_ expression clause ...)
     (%stream-match (stream? %stream-null? %stream-pair? %stream-car %stream-cdr)
                    expression
                    clause ...))))

(define-syntax %stream-match
  (syntax-rules ()
    ((_ (valid? . operations) expression clause ...)
     (let ((s expression))
       (%check-that 'stream-match valid? "not a stream" s)
       ((or (%stream-clause operations s clause)
            ...
            (assertion-violation 'stream-match "no pattern matches" s)))))))

;; A thunk for the clause's expression, or #f.
(define-syntax %stream-clause
  (syntax-rules ()
    ((_ operations s (pattern expression))
     (%stream-pattern operations s pattern (lambda () expression)))
    ((_ operations s (pattern fender expression))
     (%stream-pattern operations s pattern (and fender (lambda () expression))))))

(define-syntax %stream-pattern
  (syntax-rules ()
    ((_ (empty? . others) s () result) (and (empty? s) result))
    ((_ (empty? filled? first rest) s (head . tail) result)
     (and (filled? s)
          (let ((later (rest s)))
            (%bind-unless-wild head (first s)
              (%stream-pattern (empty? filled? first rest) later tail result)))))
    ((_ operations s name result) (%bind-unless-wild name s result))))

(define-syntax %bind-unless-wild
  (syntax-rules (_)
    ((bind _ value body) body)
    ((bind name value body) (let ((name value)) body))))
