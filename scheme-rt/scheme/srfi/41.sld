;;; SRFI 41: streams.
(define-library (srfi 41)
  (import (scheme base)
          (scheme case-lambda)
          (scheme lazy)
          (only (rnrs lists) exists for-all)
          (srfi private))
  (export
   stream-null stream-cons stream? stream-null? stream-pair? stream-car stream-cdr stream-lambda
   define-stream list->stream port->stream stream stream->list stream-append stream-concat
   stream-constant stream-drop stream-drop-while stream-filter stream-fold stream-for-each
   stream-from stream-iterate stream-length stream-let stream-map stream-match stream-of
   stream-range stream-ref stream-reverse stream-scan stream-take stream-take-while
   stream-unfold stream-unfolds stream-zip)
  (begin
    ;; The promise yields the empty list, or a pair of a promise and a stream.
    (define-record-type lazy-list
      (make-stream promise)
      stream?
      (promise stream-promise))

    (define stream-null (make-stream (make-promise '())))

    (define-syntax lazily
      (syntax-rules ()
        ((_ expression) (make-stream (delay-force (stream-promise expression))))))

    (define-syntax stream-cons
      (syntax-rules ()
        ((_ head tail) (make-stream (make-promise (cons (delay head) (lazily tail)))))))

    (define-syntax stream-lambda
      (syntax-rules ()
        ((_ formals body ...) (lambda formals (lazily (let () body ...))))))

    (define (stream-null? x) (and (stream? x) (null? (force (stream-promise x)))))
    (define (stream-pair? x) (and (stream? x) (pair? (force (stream-promise x)))))

    (define (first-cell who s)
      (if (stream-pair? s)
          (force (stream-promise s))
          (assertion-violation who "not a stream with an element" s)))

    (define (stream-car s) (force (car (first-cell 'stream-car s))))
    (define (stream-cdr s) (cdr (first-cell 'stream-cdr s)))

    (define (check who valid? message x)
      (unless (valid? x)
        (assertion-violation who message x)))

    (define (check-stream who s) (check who stream? "not a stream" s))
    (define (check-procedure who f) (check who procedure? "not a procedure" f))
    (define (check-streams who streams) (for-each (lambda (s) (check-stream who s)) streams))

    (define-syntax define-stream
      (syntax-rules ()
        ((_ (name . formals) body ...) (define name (stream-lambda formals body ...)))))

    (define-syntax stream-let
      (syntax-rules ()
        ((_ name ((variable value) ...) body ...)
         (let name ((variable value) ...) (lazily (let () body ...))))))

    (define-syntax stream
      (syntax-rules ()
        ((_) stream-null)
        ((_ head more ...) (stream-cons head (stream more ...)))))

    (define (list->stream items)
      (check 'list->stream list? "not a list" items)
      (stream-let recur ((items items))
        (if (null? items) stream-null (stream-cons (car items) (recur (cdr items))))))

    (define/optional (port->stream (port (current-input-port)))
      (check 'port->stream input-port? "not an input port" port)
      (stream-let recur ()
        (let ((char (read-char port)))
          (if (eof-object? char) stream-null (stream-cons char (recur))))))

    (define stream->list
      (case-lambda
        ((s) (reverse (stream-fold (lambda (items item) (cons item items)) '() s)))
        ((n s) (stream->list (stream-take n s)))))

    (define (stream-append . streams)
      (check-streams 'stream-append streams)
      (stream-concat (list->stream streams)))

    (define (stream-concat streams)
      (check-stream 'stream-concat streams)
      (stream-let recur ((s stream-null) (later streams))
        (check-stream 'stream-concat s)
        (cond ((stream-pair? s) (stream-cons (stream-car s) (recur (stream-cdr s) later)))
              ((stream-pair? later) (recur (stream-car later) (stream-cdr later)))
              (else stream-null))))

    (define (stream-constant . items)
      (stream-let recur ((rest items))
        (cond ((pair? rest) (stream-cons (car rest) (recur (cdr rest))))
              ((pair? items) (recur items))
              (else stream-null))))

    (define (stream-drop n s)
      (check-count 'stream-drop n)
      (check-stream 'stream-drop s)
      (stream-let recur ((n n) (s s))
        (if (and (> n 0) (stream-pair? s)) (recur (- n 1) (stream-cdr s)) s)))

    (define (stream-take n s)
      (check-count 'stream-take n)
      (check-stream 'stream-take s)
      (stream-let recur ((n n) (s s))
        (if (and (> n 0) (stream-pair? s))
            (stream-cons (stream-car s) (recur (- n 1) (stream-cdr s)))
            stream-null)))

    (define (stream-drop-while unwanted? s)
      (check-procedure 'stream-drop-while unwanted?)
      (check-stream 'stream-drop-while s)
      (stream-let recur ((s s))
        (if (and (stream-pair? s) (unwanted? (stream-car s))) (recur (stream-cdr s)) s)))

    (define (stream-take-while wanted? s)
      (check-procedure 'stream-take-while wanted?)
      (check-stream 'stream-take-while s)
      (stream-let recur ((s s))
        (if (and (stream-pair? s) (wanted? (stream-car s)))
            (stream-cons (stream-car s) (recur (stream-cdr s)))
            stream-null)))

    (define (stream-filter wanted? s)
      (check-procedure 'stream-filter wanted?)
      (check-stream 'stream-filter s)
      (stream-let recur ((s s))
        (cond ((stream-null? s) s)
              ((wanted? (stream-car s)) (stream-cons (stream-car s) (recur (stream-cdr s))))
              (else (recur (stream-cdr s))))))

    (define (stream-fold f base s)
      (check-procedure 'stream-fold f)
      (check-stream 'stream-fold s)
      (let loop ((result base) (s s))
        (if (stream-null? s) result (loop (f result (stream-car s)) (stream-cdr s)))))

    (define (stream-scan f base s)
      (check-procedure 'stream-scan f)
      (check-stream 'stream-scan s)
      (stream-let recur ((result base) (s s))
        (stream-cons result
                     (if (stream-null? s) s (recur (f result (stream-car s)) (stream-cdr s))))))

    (define (stream-for-each f s . more)
      (check-procedure 'stream-for-each f)
      (check-streams 'stream-for-each (cons s more))
      (do ((streams (cons s more) (map stream-cdr streams)))
          ((exists stream-null? streams))
        (apply f (map stream-car streams))))

    (define (stream-map f s . more)
      (check-procedure 'stream-map f)
      (check-streams 'stream-map (cons s more))
      (stream-let recur ((streams (cons s more)))
        (if (for-all stream-pair? streams)
            (stream-cons (apply f (map stream-car streams)) (recur (map stream-cdr streams)))
            stream-null)))

    (define (stream-zip s . more) (apply stream-map list s more))

    (define (stream-iterate next base)
      (check-procedure 'stream-iterate next)
      (stream-let recur ((item base))
        (stream-cons item (recur (next item)))))

    (define/optional (stream-from first (step 1))
      (check 'stream-from number? "not a number" first)
      (check 'stream-from number? "not a number" step)
      (stream-iterate (lambda (n) (+ n step)) first))

    (define/optional (stream-range first past (step (if (< first past) 1 -1)))
      (check 'stream-range real? "not a real number" past)
      (stream-take-while (lambda (n) (if (> step 0) (< n past) (> n past)))
                         (stream-from first step)))

    (define (stream-length s) (stream-fold (lambda (n item) (+ n 1)) 0 s))

    (define (stream-ref s n)
      (force (car (first-cell 'stream-ref (stream-drop n s)))))

    (define (stream-reverse s)
      (check-stream 'stream-reverse s)
      (stream-let recur ((s s) (reversed stream-null))
        (if (stream-null? s)
            reversed
            (recur (stream-cdr s) (stream-cons (stream-car s) reversed)))))

    (define (stream-unfold element continue? next base)
      (for-each (lambda (f) (check-procedure 'stream-unfold f)) (list element continue? next))
      (stream-map element (stream-take-while continue? (stream-iterate next base))))

    ;; Each step returns a seed and, for each stream, a list of items, #f for none or () to end it.
    (define (stream-unfolds step seed)
      (define (column rows i)
        (stream-let recur ((rows rows))
          (let ((items (list-ref (stream-car rows) i)))
            (cond ((null? items) stream-null)
                  (items (stream-let emit ((items items))
                           (if (null? items)
                               (recur (stream-cdr rows))
                               (stream-cons (car items) (emit (cdr items))))))
                  (else (recur (stream-cdr rows)))))))
      (check-procedure 'stream-unfolds step)
      (let ((rows (stream-let recur ((seed seed))
                    (let-values (((seed . row) (step seed)))
                      (stream-cons row (recur seed))))))
        (do ((i (- (length (stream-car rows)) 1) (- i 1))
             (columns '() (cons (column rows i) columns)))
            ((< i 0) (apply values columns)))))

    (define-syntax stream-of
      (syntax-rules ()
        ((_ element clause ...) (comprehend element stream-null clause ...))))

    ;; The elements that the clauses give, followed by the stream `rest`.
    (define-syntax comprehend
      (syntax-rules (in is)
        ((_ element rest) (stream-cons element rest))
        ((_ element rest (name in source) clause ...)
         (stream-let recur ((s source))
           (if (stream-null? s)
               rest
               (let ((name (stream-car s)))
                 (comprehend element (recur (stream-cdr s)) clause ...)))))
        ((_ element rest (name is value) clause ...)
         (let ((name value)) (comprehend element rest clause ...)))
        ((_ element rest test clause ...)
         (if test (comprehend element rest clause ...) rest))))

    (define-syntax stream-match
      (syntax-rules ()
        ((_ expression clause ...)
         (let ((s expression))
           (check-stream 'stream-match s)
           ((or (match-clause s clause)
                ...
                (assertion-violation 'stream-match "no pattern matches" s)))))))

    ;; A thunk for the clause's expression, or #f.
    (define-syntax match-clause
      (syntax-rules ()
        ((_ s (pattern expression)) (match-pattern s pattern (lambda () expression)))
        ((_ s (pattern fender expression))
         (match-pattern s pattern (and fender (lambda () expression))))))

    (define-syntax match-pattern
      (syntax-rules ()
        ((_ s () result) (and (stream-null? s) result))
        ((_ s (head . tail) result)
         (and (stream-pair? s)
              (let ((rest (stream-cdr s)))
                (bind-unless-wild head (stream-car s) (match-pattern rest tail result)))))
        ((_ s name result) (bind-unless-wild name s result))))

    (define-syntax bind-unless-wild
      (syntax-rules (_)
        ((bind _ value body) body)
        ((bind name value body) (let ((name value)) body))))))
