;;; Generators made from other generators.

;; Binds the next item of a generator for the body, unless there is none.
(define-syntax with-next
  (syntax-rules ()
    ((_ (item g) body ...)
     (let ((item (g)))
       (if (eof-object? item) item (begin body ...))))))

(define (gcons* item . more)
  (let ((reversed (reverse (cons item more))))
    (gappend (list->generator (reverse (cdr reversed))) (car reversed))))

(define (gappend . generators)
  (define (next)
    (if (null? generators)
        (eof-object)
        (let ((item ((car generators))))
          (cond ((eof-object? item) (set! generators (cdr generators)) (next))
                (else item)))))
  next)

(define (gflatten g)
  (define pending '())
  (define (next)
    (if (null? pending)
        (with-next (items g)
          (set! pending items)
          (next))
        (let ((item (car pending)))
          (set! pending (cdr pending))
          item)))
  next)

(define (ggroup g size . padding)
  (lambda ()
    (let ((group (generator->list g size)))
      (cond ((null? group) (eof-object))
            ((null? padding) group)
            (else (append group (make-list (- size (length group)) (car padding))))))))

(define (gmerge less? g . more)
  (if (null? more)
      g
      (apply gmerge less? (merge-two less? g (car more)) (cdr more))))

(define (merge-two less? left right)
  (define unread (list 'unread))
  (define a unread)
  (define b unread)
  (lambda ()
    (when (eq? a unread) (set! a (left)))
    (when (eq? b unread) (set! b (right)))
    (cond ((eof-object? b) (let ((item a)) (unless (eof-object? a) (set! a unread)) item))
          ((or (eof-object? a) (less? b a)) (let ((item b)) (set! b unread) item))
          (else (let ((item a)) (set! a unread) item)))))

;; Generates lists of one item from each generator, until any ends.
(define (rows generators)
  (lambda ()
    (let ((row (let recur ((generators generators))
                 (if (null? generators)
                     '()
                     (let ((item ((car generators))))
                       (cons item (recur (cdr generators))))))))
      (if (exists eof-object? row) (eof-object) row))))

(define gmap
  (case-lambda
    ((f g) (lambda () (with-next (item g) (f item))))
    ((f g . more) (gmap (lambda (row) (apply f row)) (rows (cons g more))))))

(define (gcombine f seed g . more)
  (gmap (lambda (row)
          (let-values (((item next-seed) (apply f (append row (list seed)))))
            (set! seed next-seed)
            item))
        (rows (cons g more))))

(define (gfilter wanted? g)
  (define (next)
    (with-next (item g)
      (if (wanted? item) item (next))))
  next)

(define (gremove unwanted? g)
  (gfilter (lambda (item) (not (unwanted? item))) g))

(define (gstate-filter f state g)
  (gfilter (lambda (item)
             (let-values (((wanted? next-state) (f item state)))
               (set! state next-state)
               wanted?))
           g))

(define/optional (gtake g count (padding (eof-object)))
  (check-count 'gtake count)
  (index-generator (lambda (i)
                     (let ((item (g)))
                       (if (eof-object? item) padding item)))
                   0 count 1))

(define (gdrop g count)
  (check-count 'gdrop count)
  (gdrop-while (lambda (item)
                 (set! count (- count 1))
                 (>= count 0))
               g))

(define (gtake-while wanted? g)
  (define source g)
  (lambda ()
    (with-next (item source)
      (cond ((wanted? item) item)
            (else (set! source eof-object)
                  (eof-object))))))

(define (gdrop-while unwanted? g)
  (define dropping? #t)
  (gremove (lambda (item)
             (set! dropping? (and dropping? (unwanted? item)))
             dropping?)
           g))

(define/optional (gdelete key g (same? equal?))
  (gremove (lambda (item) (same? key item)) g))

(define/optional (gdelete-neighbor-dups g (same? equal?))
  (gstate-filter (lambda (item previous)
                   (if (and previous (same? (car previous) item))
                       (values #f previous)
                       (values #t (list item))))
                 #f
                 g))

(define (gindex g indexes)
  (define position 0)
  (lambda ()
    (with-next (index indexes)
      (let skip ()
        (with-next (item g)
          (set! position (+ position 1))
          (if (> position index) item (skip)))))))

(define (gselect g truths)
  (gmap car (gfilter cadr (rows (list g truths)))))
