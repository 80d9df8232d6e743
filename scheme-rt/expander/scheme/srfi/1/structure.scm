;;; Making lists, telling their shapes apart, and taking them to pieces.

(define (xcons tail head) (cons head tail))

(define (list-tabulate n make-element)
  (check-count 'list-tabulate n)
  (do ((i (- n 1) (- i 1))
       (result '() (cons (make-element i) result)))
      ((< i 0) result)))

(define (circular-list . elements)
  (let ((cycle (list-copy elements)))
    (when (pair? cycle)
      (set-cdr! (last-pair cycle) cycle))
    cycle))

(define (proper-list? x) (list? x))

(define (circular-list? x)
  (let race ((slow x) (fast x))
    (and (pair? fast)
         (pair? (cdr fast))
         (or (eq? (cdr slow) (cddr fast))
             (race (cdr slow) (cddr fast))))))

(define (dotted-list? x)
  (not (or (list? x) (circular-list? x))))

(define (not-pair? x) (not (pair? x)))

(define (null-list? x)
  (cond ((pair? x) #f)
        ((null? x) #t)
        (else (assertion-violation 'null-list? "not a list" x))))

;; Whether each of the items is related to the next.
(define (chained? related? items)
  (or (null? items) (and (every related? items (cdr items)) #t)))

(define (list= same? . lists)
  (chained? (lambda (a b)
              (or (eq? a b)
                  (and (= (length a) (length b)) (every same? a b))))
            lists))

(define (fifth x) (list-ref x 4))
(define (sixth x) (list-ref x 5))
(define (seventh x) (list-ref x 6))
(define (eighth x) (list-ref x 7))
(define (ninth x) (list-ref x 8))
(define (tenth x) (list-ref x 9))

(define (car+cdr pair) (values (car pair) (cdr pair)))

(define long-walk 100000)

;; What follows the first k elements.
(define (tail-for who x k)
  (check-count who k)
  (let loop ((tail x) (left k))
    (cond ((= left 0) tail)
          ((not (pair? tail)) (assertion-violation who "the list is too short" x k))
          ;; list-tail skips whole turns of a cycle.
          ((and (= (- k left) long-walk) (circular-list? tail)) (list-tail tail left))
          (else (loop (cdr tail) (- left 1))))))

(define (head x k)
  (if (= k 0) '() (cons (car x) (head (cdr x) (- k 1)))))

(define (drop x k) (tail-for 'drop x k))

(define (take x k)
  (tail-for 'take x k)
  (head x k))

(define (split-at x k)
  (let ((tail (tail-for 'split-at x k)))
    (values (head x k) tail)))

(define (split-at! x k)
  (let ((tail (tail-for 'split-at! x k)))
    (values (take! x k) tail)))

(define (take! x k)
  (tail-for 'take! x k)
  (cond ((= k 0) '())
        (else (set-cdr! (list-tail x (- k 1)) '())
              x)))

;; How many pairs come before the last k.
(define (count-before-last who x k)
  (when (circular-list? x)
    (assertion-violation who "the list is circular" x))
  (do ((tail (tail-for who x k) (cdr tail))
       (n 0 (+ n 1)))
      ((not-pair? tail) n)))

(define (take-right x k) (list-tail x (count-before-last 'take-right x k)))
(define (drop-right x k) (head x (count-before-last 'drop-right x k)))
(define (drop-right! x k) (take! x (count-before-last 'drop-right! x k)))

(define (length+ x)
  (and (not (circular-list? x)) (length x)))

(define (concatenate lists) (apply append lists))
(define (concatenate! lists) (apply append! lists))

(define (append-reverse reversed tail) (fold cons tail reversed))

(define (append-reverse! reversed tail)
  (pair-fold (lambda (pair rest) (set-cdr! pair rest) pair) tail reversed))

(define (zip x . more) (apply map list x more))

(define (unzip1 rows) (map first rows))
(define (unzip2 rows) (values (map first rows) (map second rows)))
(define (unzip3 rows) (values (map first rows) (map second rows) (map third rows)))

(define (unzip4 rows)
  (values (map first rows) (map second rows) (map third rows) (map fourth rows)))

(define (unzip5 rows)
  (values (map first rows) (map second rows) (map third rows) (map fourth rows) (map fifth rows)))
