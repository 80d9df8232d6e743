;;; A stable merge sort. It mutates nothing, so a comparison may return more than once.

(define (list-sort less? ls)
  (%check-procedures 'list-sort less?)
  (%with-list 'list-sort ls (%sorted-list less? (list->vector ls))))

(define (vector-sort less? items)
  (list->vector (%sort-vector 'vector-sort less? items)))

(define (vector-sort! less? items)
  (do ((sorted (%sort-vector 'vector-sort! less? items) (cdr sorted))
       (i 0 (fx+ i 1)))
      ((null? sorted))
    (vector-set! items i (car sorted))))

(define (%sort-vector who less? items)
  (%check-procedures who less?)
  (unless (vector? items) (%wrong-type who "a vector" items))
  (%sorted-list less? items))

;; Merging onto an accumulator turns the order round, so the levels sort up and down by turns.
(define (%sorted-list less? items)
  (let sort ((start 0) (count (vector-length items)) (up? #t))
    (case count
      ((0) '())
      ((1) (list (vector-ref items start)))
      (else
       (let* ((half (fxarithmetic-shift-right count 1))
              (down? (not up?))
              (earlier (sort start half down?))
              (later (sort (fx+ start half) (fx- count half) down?)))
         (let merge ((earlier earlier) (later later) (merged '()))
           (cond ((null? earlier) (%append-reverse later merged))
                 ((null? later) (%append-reverse earlier merged))
                 ((if (less? (car later) (car earlier)) up? down?)
                  (merge (cdr earlier) later (cons (car earlier) merged)))
                 (else (merge earlier (cdr later) (cons (car later) merged))))))))))
