;;; SRFI 133: the vector library.
(define-library (srfi 133)
  (import (scheme base) (scheme case-lambda) (srfi private))
  (export
   make-vector vector vector-unfold vector-unfold-right vector-copy vector-reverse-copy
   vector-append vector-concatenate vector-append-subvectors vector? vector-empty? vector=
   vector-ref vector-length vector-fold vector-fold-right vector-map vector-map! vector-for-each
   vector-count vector-cumulate vector-index vector-index-right vector-skip vector-skip-right
   vector-binary-search vector-any vector-every vector-partition
   vector-set! vector-swap! vector-fill! vector-reverse! vector-copy! vector-reverse-copy!
   vector-unfold! vector-unfold-right!
   vector->list reverse-vector->list list->vector reverse-list->vector
   vector->string string->vector)
  (begin
    ;; Defines a procedure that ends with one or more vectors. In the body, `size` is the least
    ;; length, and (call i argument ...) calls f on the arguments and then the elements at i.
    (define-syntax define/vectors
      (syntax-rules ()
        ((_ (name f parameter ... v) (size call) body)
         (define name
           (case-lambda
             ((f parameter ... v)
              (let-syntax ((call (syntax-rules ()
                                   ((_ i argument (... ...))
                                    (f argument (... ...) (vector-ref v i))))))
                (let ((size (vector-length v))) body)))
             ((f parameter ... v . more)
              (let-syntax ((call (syntax-rules ()
                                   ((_ i argument (... ...))
                                    (apply f argument (... ...) (elements-at i (cons v more)))))))
                (let ((size (apply min (map vector-length (cons v more))))) body))))))))

    (define (elements-at i vectors)
      (map (lambda (v) (vector-ref v i)) vectors))

    (define (unfold-into! f v from to step seeds)
      (cond ((= from to))
            ((null? seeds)
             (vector-set! v from (f from))
             (unfold-into! f v (+ from step) to step seeds))
            (else
             (let-values (((element . seeds) (apply f from seeds)))
               (vector-set! v from element)
               (unfold-into! f v (+ from step) to step seeds)))))

    (define (vector-unfold! f v start end . seeds)
      (check-range 'vector-unfold! start end (vector-length v))
      (unfold-into! f v start end 1 seeds))

    (define (vector-unfold-right! f v start end . seeds)
      (check-range 'vector-unfold-right! start end (vector-length v))
      (unfold-into! f v (- end 1) (- start 1) -1 seeds))

    (define (vector-unfold f size . seeds)
      (let ((v (make-vector size)))
        (unfold-into! f v 0 size 1 seeds)
        v))

    (define (vector-unfold-right f size . seeds)
      (let ((v (make-vector size)))
        (unfold-into! f v (- size 1) -1 -1 seeds)
        v))

    (define/range (vector-reverse-copy v) (start end (vector-length v))
      (let ((copy (vector-copy v start end)))
        (vector-reverse! copy)
        copy))

    (define (vector-concatenate vectors) (apply vector-append vectors))

    (define (vector-append-subvectors . ranges)
      (vector-concatenate
       (let recur ((ranges ranges))
         (if (null? ranges)
             '()
             (cons (vector-copy (car ranges) (list-ref ranges 1) (list-ref ranges 2))
                   (recur (list-tail ranges 3)))))))

    (define (vector-empty? v) (= (vector-length v) 0))

    (define (vector= same? . vectors)
      (or (null? vectors)
          (null? (cdr vectors))
          (let ((a (car vectors)) (b (cadr vectors)))
            (and (= (vector-length a) (vector-length b))
                 (vector-every same? a b)
                 (apply vector= same? (cdr vectors))))))

    (define/vectors (vector-fold kons knil v) (size call)
      (do ((i 0 (+ i 1))
           (result knil (call i result)))
          ((= i size) result)))

    (define/vectors (vector-fold-right kons knil v) (size call)
      (do ((i (- size 1) (- i 1))
           (result knil (call i result)))
          ((< i 0) result)))

    (define/vectors (vector-map! f v) (size call)
      (do ((i 0 (+ i 1)))
          ((= i size))
        (vector-set! v i (call i))))

    (define/vectors (vector-count wanted? v) (size call)
      (do ((i 0 (+ i 1))
           (n 0 (if (call i) (+ n 1) n)))
          ((= i size) n)))

    (define (vector-cumulate f knil v)
      (vector-unfold (lambda (i total)
                       (let ((total (f total (vector-ref v i))))
                         (values total total)))
                     (vector-length v)
                     knil))

    (define-syntax define-searches
      (syntax-rules ()
        ((_ from-left from-right verdict)
         (begin
           (define/vectors (from-left test v) (size call)
             (let loop ((i 0))
               (and (< i size) (if (verdict (call i)) i (loop (+ i 1))))))
           (define/vectors (from-right test v) (size call)
             (let loop ((i (- size 1)))
               (and (>= i 0) (if (verdict (call i)) i (loop (- i 1))))))))))

    (define-searches vector-index vector-index-right values)
    (define-searches vector-skip vector-skip-right not)

    (define (vector-binary-search v value compare)
      (let search ((low 0) (high (vector-length v)))
        (and (< low high)
             (let* ((middle (quotient (+ low high) 2))
                    (order (compare (vector-ref v middle) value)))
               (cond ((negative? order) (search (+ middle 1) high))
                     ((positive? order) (search low middle))
                     (else middle))))))

    (define-syntax define-quantifier
      (syntax-rules ()
        ((_ name connective)
         (define/vectors (name test v) (size call)
           (let loop ((i 0))
             (cond ((= i size) (connective))
                   ((= (+ i 1) size) (call i))
                   (else (connective (call i) (loop (+ i 1))))))))))

    (define-quantifier vector-any or)
    (define-quantifier vector-every and)

    (define (vector-partition wanted? v)
      (let loop ((i (- (vector-length v) 1)) (in '()) (out '()))
        (cond ((< i 0) (values (list->vector (append in out)) (length in)))
              ((wanted? (vector-ref v i)) (loop (- i 1) (cons (vector-ref v i) in) out))
              (else (loop (- i 1) in (cons (vector-ref v i) out))))))

    (define (vector-swap! v i j)
      (let ((at-i (vector-ref v i)))
        (vector-set! v i (vector-ref v j))
        (vector-set! v j at-i)))

    (define/range (vector-reverse! v) (start end (vector-length v))
      (do ((i start (+ i 1))
           (j (- end 1) (- j 1)))
          ((>= i j))
        (vector-swap! v i j)))

    (define/range (vector-reverse-copy! target at v) (start end (vector-length v))
      (vector-copy! target at v start end)
      (vector-reverse! target at (+ at (- end start))))

    (define/range (reverse-vector->list v) (start end (vector-length v))
      (reverse (vector->list v start end)))

    (define (reverse-list->vector items) (list->vector (reverse items)))))
