;;; Mapping over lists, vectors and strings.
;;;
;;; R6RS wants arguments of one length and R7RS stops at the shortest, so each procedure is a
;;; template over %common-length or %least-length. None mutates what a continuation can
;;; hold, so all are re-entrant.

(define-syntax %with-list
  (syntax-rules ()
    ((_ who ls expression) (if (list? ls) expression (%not-a-list who ls)))))

;; A list made from the left. For each `x` of `ls`, `step` adds to the front of `results`.
(define-syntax %gather
  (syntax-rules ()
    ((_ who (x ls) results step)
     (let ((captures (%captures-if-list ls)))
       (if captures
           (do ((tail ls (cdr tail)) (results '() (let ((x (car tail))) step)))
               ((not (pair? tail)) (%reverse-results results captures)))
           (%not-a-list who ls))))))

(define-syntax %length-of-two
  (syntax-rules ()
    ((_ who measure xs ys) (or (%paired-length xs ys) (measure who '() (list xs ys))))))

;; The list of `size` values of `expression`, with the variables stepped as in `do`.
(define-syntax %tabulate
  (syntax-rules ()
    ((_ size (stepping ...) expression)
     (let ((captures (%captures)))
       (do ((count size (fx- count 1)) (results '() (cons expression results)) stepping ...)
           ((eq? count 0) (%reverse-results results captures)))))))

(define-syntax %map-lambda
  (syntax-rules ()
    ((_ measure)
     (case-lambda
       ((f ls) (%gather 'map (x ls) results (cons (f x) results)))
       ((f xs ys)
        (%tabulate (%length-of-two 'map measure xs ys)
                   ((xs xs (cdr xs)) (ys ys (cdr ys)))
                   (f (car xs) (car ys))))
       ((f xs ys zs)
        (%tabulate (measure 'map '() (list xs ys zs))
                   ((xs xs (cdr xs)) (ys ys (cdr ys)) (zs zs (cdr zs)))
                   (f (car xs) (car ys) (car zs))))
       ((f ls . more)
        (%tabulate (measure 'map '() (cons ls more))
                   ((lists (cons ls more) (%cdrs lists)))
                   (%apply-to-cars f lists)))))))

(define r6rs:map (%map-lambda %common-length))
(define r7rs:map (%map-lambda %least-length))
(define script:map r7rs:map)

(define-syntax %for-each-lambda
  (syntax-rules ()
    ((_ measure)
     (case-lambda
       ((f ls)
        (%with-list 'for-each ls
          (let loop ((ls ls))
            (when (pair? ls)
              (f (car ls))
              (loop (cdr ls))))))
       ((f xs ys)
        (let loop ((count (%length-of-two 'for-each measure xs ys)) (xs xs) (ys ys))
          (unless (eq? count 0)
            (f (car xs) (car ys))
            (loop (fx- count 1) (cdr xs) (cdr ys)))))
       ((f ls . more)
        (let loop ((count (measure 'for-each '() (cons ls more))) (lists (cons ls more)))
          (unless (eq? count 0)
            (%apply-to-cars f lists)
            (loop (fx- count 1) (%cdrs lists)))))))))

(define r6rs:for-each (%for-each-lambda %common-length))
(define r7rs:for-each (%for-each-lambda %least-length))
(define script:for-each r7rs:for-each)

;; `walk` is %collect or %repeat, and `example` a sequence of the type that is wanted.
(define-syntax %indexed-lambda
  (syntax-rules ()
    ((_ who measure (example type? size ref) (walk finish))
     (case-lambda
       ((f items)
        (let ((count (if (type? items) (size items) (measure who example (list items)))))
          (finish (walk (i count) (f (ref items i))))))
       ((f xs ys)
        (let ((count (measure who example (list xs ys))))
          (finish (walk (i count) (f (ref xs i) (ref ys i))))))
       ((f items . more)
        (let* ((all (cons items more))
               (count (measure who example all)))
          (finish (walk (i count) (apply f (%column all i))))))))))

;; The values of `expression` for each index below `count`, the last one first.
(define-syntax %collect
  (syntax-rules ()
    ((_ (i count) expression)
     (do ((i 0 (fx+ i 1)) (results '() (cons expression results)))
         ((fx=? i count) results)))))

(define-syntax %repeat
  (syntax-rules ()
    ((_ (i count) expression)
     (do ((i 0 (fx+ i 1))) ((fx=? i count)) expression))))

(define-syntax %vector-lambda
  (syntax-rules ()
    ((_ who measure how)
     (%indexed-lambda who measure ('#() vector? vector-length vector-ref) how))))

(define-syntax %string-lambda
  (syntax-rules ()
    ((_ who measure how)
     (%indexed-lambda who measure ("" string? string-length string-ref) how))))

(define r6rs:vector-map (%vector-lambda 'vector-map %common-length (%collect %reversed->vector)))
(define r7rs:vector-map (%vector-lambda 'vector-map %least-length (%collect %reversed->vector)))
(define script:vector-map r7rs:vector-map)

(define r6rs:vector-for-each (%vector-lambda 'vector-for-each %common-length (%repeat begin)))
(define r7rs:vector-for-each (%vector-lambda 'vector-for-each %least-length (%repeat begin)))
(define script:vector-for-each r7rs:vector-for-each)

(define string-map (%string-lambda 'string-map %least-length (%collect %reversed->string)))

(define r6rs:string-for-each (%string-lambda 'string-for-each %common-length (%repeat begin)))
(define r7rs:string-for-each (%string-lambda 'string-for-each %least-length (%repeat begin)))
(define script:string-for-each r7rs:string-for-each)
