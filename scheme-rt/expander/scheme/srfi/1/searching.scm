;;; Searching, filtering and deleting. The linear-update forms here are the pure ones.

(define (remove unwanted? x)
  (filter (lambda (element) (not (unwanted? element))) x))

(define (find-tail wanted? x)
  (let loop ((x x))
    (and (not (null-list? x))
         (if (wanted? (car x)) x (loop (cdr x))))))

;; `any` and `every` differ in their connective. Both make their last call a tail call.
(define-syntax define-quantifier
  (syntax-rules ()
    ((_ name connective)
     (define name
       (case-lambda
         ((test x)
          (if (null-list? x)
              (connective)
              (let loop ((element (car x)) (tail (cdr x)))
                (if (null-list? tail)
                    (test element)
                    (connective (test element) (loop (car tail) (cdr tail)))))))
         ((test x . more)
          (if (any-null? (cons x more))
              (connective)
              (let loop ((lists (cons x more)))
                (let ((row (cars lists)) (tails (cdrs lists)))
                  (if (any-null? tails)
                      (apply test row)
                      (connective (apply test row) (loop tails))))))))))))

(define-quantifier any or)
(define-quantifier every and)

(define (span wanted? x)
  (let loop ((tail x) (taken '()))
    (if (and (not (null-list? tail)) (wanted? (car tail)))
        (loop (cdr tail) (cons (car tail) taken))
        (values (reverse taken) tail))))

(define (break stop? x)
  (span (lambda (element) (not (stop? element))) x))

(define (take-while wanted? x)
  (let-values (((taken tail) (span wanted? x)))
    taken))

(define (drop-while unwanted? x)
  (or (find-tail (lambda (element) (not (unwanted? element))) x) '()))

(define/optional (delete key x (same? equal?))
  (remove (lambda (element) (same? key element)) x))

(define/optional (delete-duplicates x (same? equal?))
  (reverse (fold (lambda (element kept) (adjoin same? element kept)) '() x)))

(define (alist-cons key value alist)
  (cons (cons key value) alist))

(define (alist-copy alist)
  (map (lambda (entry) (if (pair? entry) (cons (car entry) (cdr entry)) entry)) alist))

(define/optional (alist-delete key alist (same? equal?))
  (remove (lambda (entry) (same? key (car entry))) alist))

(define filter! filter)
(define partition! partition)
(define remove! remove)
(define take-while! take-while)
(define span! span)
(define break! break)
(define delete! delete)
(define delete-duplicates! delete-duplicates)
(define alist-delete! alist-delete)
