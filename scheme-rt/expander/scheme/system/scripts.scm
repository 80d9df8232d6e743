;;; The readings that scripts get of disputed primitives, and the extras of (scm2rs).

(define script:bytevector-copy! r7rs:bytevector-copy!)
(define script:char-numeric? r6rs:char-numeric?)

(define-syntax rec
  (syntax-rules ()
    ((_ (name . formals) body0 body ...) (rec name (lambda formals body0 body ...)))
    ((_ name expression) (letrec ((name expression)) name))))

(define-syntax fluid-let
  (syntax-rules ()
    ((_ bindings body0 body ...) (%fluid-let bindings () body0 body ...))))

(define-syntax %fluid-let
  (syntax-rules ()
    ((_ ((variable value) more ...) (done ...) body ...)
     (%fluid-let (more ...) (done ... (variable value other)) body ...))
    ((_ () ((variable value other) ...) body ...)
     (let ((other value) ...)
       (define (exchange!)
         (let ((current variable))
           (set! variable other)
           (set! other current))
         ...
         #f)
       (dynamic-wind exchange! (lambda () body ...) exchange!)))))

(define call/ec call/cc)
(define andmap for-all)
(define ormap exists)
(define first car)
(define second cadr)
(define third caddr)
(define fourth cadddr)
(define reverse! reverse)

(define true #t)
(define false #f)
(define nil '())

(define (atom? object)
  (not (pair? object)))

(define (last ls)
  (car (last-pair ls)))

(define iota
  (case-lambda
    ((count) (iota count 0 1))
    ((count start) (iota count start 1))
    ((count start step)
     (let ((numbers (%iota count)))
       (if (and (eqv? start 0) (eqv? step 1))
           numbers
           (r7rs:map (lambda (i) (+ start (* i step))) numbers))))))

(define list-index
  (case-lambda
    ((wanted? ls)
     (let ((tail (%search 'list-index (tail ls) #f ((wanted? (car tail)) tail))))
       (and tail
            (do ((rest ls (cdr rest)) (index 0 (+ index 1)))
                ((eq? rest tail) index)))))
    ((wanted? ls . more)
     (let ((count (%least-length 'list-index '() (cons ls more))))
       (let loop ((index 0) (lists (cons ls more)))
         (cond ((= index count) #f)
               ((apply wanted? (%cars lists)) index)
               (else (loop (+ index 1) (%cdrs lists)))))))))

(define (reduce combine if-empty ls)
  (%with-list 'reduce ls
    (if (null? ls)
        if-empty
        (fold-left (lambda (result x) (combine x result)) (car ls) (cdr ls)))))

;; Schemes differ on whether the comparison comes first.
(define-syntax %sorter
  (syntax-rules ()
    ((_ (less? items) expression)
     (lambda (a b)
       (let ((less? (if (procedure? a) a b))
             (items (if (procedure? a) b a)))
         expression)))))

(define sort
  (%sorter (less? items)
    (if (vector? items) (vector-sort less? items) (list-sort less? items))))

(define sort!
  (%sorter (less? items)
    (if (vector? items)
        (begin (vector-sort! less? items) items)
        (list-sort less? items))))
