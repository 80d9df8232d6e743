;;; What takes items from generators, and accumulators.

(define generator-fold
  (case-lambda
    ((kons knil g)
     (let loop ((result knil))
       (let ((item (g)))
         (if (eof-object? item) result (loop (kons item result))))))
    ((kons knil g . more)
     (generator-fold (lambda (row result) (apply kons (append row (list result))))
                     knil
                     (rows (cons g more))))))

(define/optional (generator->reverse-list g (most #f))
  (generator-fold cons '() (if most (gtake g most) g)))

(define/optional (generator->list g (most #f))
  (reverse (generator->reverse-list g most)))

(define/optional (generator->vector g (most #f))
  (list->vector (generator->list g most)))

(define/optional (generator->string g (most #f))
  (list->string (generator->list g most)))

(define (generator->vector! v at g)
  (vector-copy! v at (generator->vector g (- (vector-length v) at)))
  v)

(define generator-for-each
  (case-lambda
    ((f g) (generator-fold (lambda (item result) (f item) result) (if #f #f) g))
    ((f g . more) (generator-for-each (lambda (row) (apply f row)) (rows (cons g more))))))

(define (generator-map->list f g . more)
  (reverse (generator-fold (lambda (row results) (cons (apply f row) results))
                           '()
                           (rows (cons g more)))))

(define (generator-find wanted? g)
  (let ((item ((gfilter wanted? g))))
    (and (not (eof-object? item)) item)))

(define (generator-count wanted? g)
  (generator-fold (lambda (item n) (if (wanted? item) (+ n 1) n)) 0 g))

(define (generator-any test g)
  (let ((item (g)))
    (and (not (eof-object? item))
         (or (test item) (generator-any test g)))))

(define (generator-every test g)
  (let loop ((result #t))
    (and result
         (let ((item (g)))
           (if (eof-object? item) result (loop (test item)))))))

(define (generator-unfold g unfold . arguments)
  (apply unfold eof-object? values (lambda (item) (g)) (g) arguments))

(define (make-accumulator kons state finish)
  (lambda (item)
    (if (eof-object? item)
        (finish state)
        (set! state (kons item state)))))

(define (count-accumulator) (make-accumulator (lambda (item n) (+ n 1)) 0 values))
(define (sum-accumulator) (make-accumulator + 0 values))
(define (product-accumulator) (make-accumulator * 1 values))
(define (reverse-list-accumulator) (make-accumulator cons '() values))
(define (reverse-vector-accumulator) (make-accumulator cons '() list->vector))

(define (ordered-accumulator convert)
  (make-accumulator cons '() (lambda (items) (convert (reverse items)))))

(define (list-accumulator) (ordered-accumulator values))
(define (vector-accumulator) (ordered-accumulator list->vector))
(define (string-accumulator) (ordered-accumulator list->string))
(define (bytevector-accumulator) (ordered-accumulator (lambda (bytes) (apply bytevector bytes))))

(define (storing-accumulator store! target at)
  (make-accumulator (lambda (item i) (store! target i item) (+ i 1)) at (lambda (i) target)))

(define (vector-accumulator! v at) (storing-accumulator vector-set! v at))
(define (bytevector-accumulator! bytes at) (storing-accumulator bytevector-u8-set! bytes at))
