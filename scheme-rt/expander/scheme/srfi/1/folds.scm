;;; Folds, unfolds and maps.

;; Several lists are walked in step, as one list of their tails, until any ends.
(define (any-null? lists)
  (and (pair? lists)
       (or (null-list? (car lists)) (any-null? (cdr lists)))))

;; A walk to the end needs one of its lists to have an end.
(define (check-finite who lists)
  (unless (any list? lists)
    (assertion-violation who "not a proper list" (car lists))))

(define (cars lists) (map car lists))
(define (cdrs lists) (map cdr lists))

(define (apply-with-last f arguments final)
  (apply f (append arguments (list final))))

(define fold
  (case-lambda
    ((kons knil x)
     (unless (list? x) (check-finite 'fold (list x)))
     (let loop ((x x) (result knil))
       (if (pair? x) (loop (cdr x) (kons (car x) result)) result)))
    ((kons knil x . more)
     (check-finite 'fold (cons x more))
     (let loop ((lists (cons x more)) (result knil))
       (if (any-null? lists)
           result
           (loop (cdrs lists) (apply-with-last kons (cars lists) result)))))))

(define fold-right
  (case-lambda
    ((kons knil x)
     (unless (list? x) (check-finite 'fold-right (list x)))
     (let recur ((x x))
       (if (pair? x) (kons (car x) (recur (cdr x))) knil)))
    ((kons knil x . more)
     (check-finite 'fold-right (cons x more))
     (let recur ((lists (cons x more)))
       (if (any-null? lists)
           knil
           (apply-with-last kons (cars lists) (recur (cdrs lists))))))))

;; The tails are taken first, since kons may change them.
(define pair-fold
  (case-lambda
    ((kons knil x)
     (check-finite 'pair-fold (list x))
     (let loop ((x x) (result knil))
       (if (null-list? x)
           result
           (let ((tail (cdr x)))
             (loop tail (kons x result))))))
    ((kons knil x . more)
     (check-finite 'pair-fold (cons x more))
     (let loop ((lists (cons x more)) (result knil))
       (if (any-null? lists)
           result
           (let ((tails (cdrs lists)))
             (loop tails (apply-with-last kons lists result))))))))

(define (pair-fold-right kons knil x . more)
  (check-finite 'pair-fold-right (cons x more))
  (let recur ((lists (cons x more)))
    (if (any-null? lists)
        knil
        (apply-with-last kons lists (recur (cdrs lists))))))

(define (reduce-right f identity x)
  (reduce f identity (reverse x)))

(define/optional (unfold stop? element next seed (make-tail (lambda (seed) '())))
  (let recur ((seed seed))
    (if (stop? seed)
        (make-tail seed)
        (let ((head (element seed)))
          (cons head (recur (next seed)))))))

(define/optional (unfold-right stop? element next seed (tail '()))
  (let loop ((seed seed) (result tail))
    (if (stop? seed)
        result
        (let ((head (element seed)))
          (loop (next seed) (cons head result))))))

;; Defines a procedure of f and one or more lists by a fold over what f returns, from the left.
(define-syntax define-mapper
  (syntax-rules ()
    ((_ name (value result) initial step finish)
     (define name
       (case-lambda
         ((f x)
          (finish (fold (lambda (element result) (let ((value (f element))) step)) initial x)))
         ((f x . more)
          (name (lambda (row) (apply f row)) (apply zip x more))))))))

(define-mapper map-in-order (value result) '() (cons value result) reverse)
(define-mapper filter-map (value result) '() (if value (cons value result) result) reverse)
(define-mapper count (value result) 0 (if value (+ result 1) result) values)

(define-mapper append-map (value result) '()
  (cons value result)
  (lambda (pieces) (reduce append '() pieces)))

(define (append-map! f x . more) (concatenate! (apply map f x more)))

(define (map! f x . more)
  (apply pair-for-each (lambda pairs (set-car! (car pairs) (apply f (cars pairs)))) x more)
  x)

(define (pair-for-each f x . more)
  (check-finite 'pair-for-each (cons x more))
  (let loop ((lists (cons x more)))
    (unless (any-null? lists)
      (let ((tails (cdrs lists)))
        (apply f lists)
        (loop tails)))))
