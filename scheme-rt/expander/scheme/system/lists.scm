;;; Folding, filtering and searching lists.

(define fold-left
  (case-lambda
    ((combine seed ls)
     (%with-list 'fold-left ls
       (let loop ((result seed) (ls ls))
         (if (pair? ls)
             (loop (combine result (car ls)) (cdr ls))
             result))))
    ((combine seed xs ys)
     (do ((count (%length-of-two 'fold-left %common-length xs ys) (fx- count 1))
          (result seed (combine result (car xs) (car ys)))
          (xs xs (cdr xs))
          (ys ys (cdr ys)))
         ((eq? count 0) result)))
    ((combine seed ls . more)
     (do ((count (%common-length 'fold-left '() (cons ls more)) (fx- count 1))
          (lists (cons ls more) (%cdrs lists))
          (result seed (apply combine result (%cars lists))))
         ((eq? count 0) result)))))

(define fold-right
  (case-lambda
    ((combine seed ls)
     (%with-list 'fold-right ls
       (let loop ((ls ls))
         (if (pair? ls)
             (combine (car ls) (loop (cdr ls)))
             seed))))
    ((combine seed xs ys)
     (let loop ((count (%length-of-two 'fold-right %common-length xs ys)) (xs xs) (ys ys))
       (if (eq? count 0)
           seed
           (combine (car xs) (car ys) (loop (fx- count 1) (cdr xs) (cdr ys))))))
    ((combine seed ls . more)
     (let loop ((count (%common-length 'fold-right '() (cons ls more))) (lists (cons ls more)))
       (if (eq? count 0)
           seed
           (let ((result (loop (fx- count 1) (%cdrs lists))))
             (apply combine (append (%cars lists) (list result)))))))))

(define (filter keep? ls)
  (%gather 'filter (x ls) kept (if (keep? x) (cons x kept) kept)))

(define (remp drop? ls)
  (%gather 'remp (x ls) kept (if (drop? x) kept (cons x kept))))

(define (partition in? ls)
  (%with-list 'partition ls
    (let loop ((ls ls) (in '()) (out '()))
      (cond ((not (pair? ls)) (values (reverse in) (reverse out)))
            ((in? (car ls)) (loop (cdr ls) (cons (car ls) in) out))
            (else (loop (cdr ls) in (cons (car ls) out)))))))

;; Tries the cond clauses on each `tail` of `ls`, which is checked only as far as the search goes.
;; A cycle leads back to the landmark, which moves up each time that the count of steps doubles.
(define-syntax %search
  (syntax-rules ()
    ((_ who (tail ls) at-end clause ...)
     (let loop ((tail ls) (landmark #f) (steps 0))
       (cond ((null? tail) at-end)
             ((or (not (pair? tail)) (eq? tail landmark)) (%not-a-list who ls))
             clause ...
             (else
              (let ((next (fx+ steps 1)))
                (loop (cdr tail) (if (eq? (fxand steps next) 0) tail landmark) next))))))))

(define (find wanted? ls)
  (%search 'find (tail ls) #f ((wanted? (car tail)) (car tail))))

(define (memp wanted? ls)
  (%search 'memp (tail ls) #f ((wanted? (car tail)) tail)))

(define-syntax %search-keys
  (syntax-rules ()
    ((_ who (key alist) test)
     (%search who (tail alist) #f
       ((not (pair? (car tail))) (%wrong-type who "an association list" alist))
       ((let ((key (caar tail))) test) (car tail))))))

(define (assp wanted? alist)
  (%search-keys 'assp (key alist) (wanted? key)))

(define member
  (case-lambda
    ((x ls) (%member x ls))
    ((x ls same?) (%search 'member (tail ls) #f ((same? x (car tail)) tail)))))

(define assoc
  (case-lambda
    ((x alist) (%assoc x alist))
    ((x alist same?) (%search-keys 'assoc (key alist) (same? x key)))))

;; `join` is `or` or `and`. The last call of `f` is a tail call.
(define-syntax %quantify
  (syntax-rules ()
    ((_ who join f all)
     (let loop ((count (%common-length who '() all)) (lists all))
       (cond ((eq? count 0) (join))
             ((eq? count 1) (apply f (%cars lists)))
             (else (join (apply f (%cars lists)) (loop (fx- count 1) (%cdrs lists)))))))))

(define-syntax %quantify-two
  (syntax-rules ()
    ((_ who join f first second)
     (let loop ((count (%length-of-two who %common-length first second)) (xs first) (ys second))
       (cond ((eq? count 0) (join))
             ((eq? count 1) (f (car xs) (car ys)))
             (else (join (f (car xs) (car ys)) (loop (fx- count 1) (cdr xs) (cdr ys)))))))))

(define exists
  (case-lambda
    ((f ls)
     (%search 'exists (tail ls) #f
       ((null? (cdr tail)) (f (car tail)))
       ((f (car tail)))))
    ((f xs ys) (%quantify-two 'exists or f xs ys))
    ((f ls . more) (%quantify 'exists or f (cons ls more)))))

(define for-all
  (case-lambda
    ((f ls)
     (%search 'for-all (tail ls) #t
       ((null? (cdr tail)) (f (car tail)))
       ((not (f (car tail))) #f)))
    ((f xs ys) (%quantify-two 'for-all and f xs ys))
    ((f ls . more) (%quantify 'for-all and f (cons ls more)))))
