;;; Stable merge sorts.

(define (list-sort less? ls)
  (%check-procedures 'list-sort less?)
  (%with-list 'list-sort ls (vector->list (%sorted less? (list->vector ls)))))

(define (vector-sort less? items)
  (%check-sorting 'vector-sort less? items)
  (%sorted less? items))

(define (vector-sort! less? items)
  (%check-sorting 'vector-sort! less? items)
  (vector-copy! items 0 (%sorted less? items)))

(define (%check-sorting who less? items)
  (%check-procedures who less?)
  (unless (vector? items) (%wrong-type who "a vector" items)))

;; A comparison that returns twice spoils the sort in place, so any capture calls for the pure one.
(define (%sorted less? items)
  (let* ((captures (%captures))
         (runs (vector-copy items))
         (sorted (%merge-runs! less? runs (%find-runs! less? runs))))
    (if (eq? captures (%captures))
        sorted
        ;; `apply` keeps this rare path from being specialised.
        (list->vector (apply %sorted-list less? (list items))))))

;; Turns descending runs round. Returns the bounds of the runs, from the length down to zero.
(define (%find-runs! less? items)
  (let ((count (vector-length items)))
    (let next ((start 0) (bounds '(0)))
      (if (fx=? start count)
          bounds
          (let extend ((end (fx+ start 1)) (direction 'either))
            (let ((step (and (fx<? end count)
                             (if (less? (vector-ref items end) (vector-ref items (fx- end 1))) 'down 'up))))
              (if (and step (or (eq? step direction) (eq? direction 'either)))
                  (extend (fx+ end 1) step)
                  (begin
                    (when (eq? direction 'down) (%reverse-run! items start (fx- end 1)))
                    (next end (cons end bounds))))))))))

(define (%reverse-run! items low high)
  (when (fx<? low high)
    (let ((item (vector-ref items low)))
      (vector-set! items low (vector-ref items high))
      (vector-set! items high item)
      (%reverse-run! items (fx+ low 1) (fx- high 1)))))

;; Each round merges neighbouring runs into the other of two vectors. Returns the one that ends up sorted.
(define (%merge-runs! less? items bounds)
  (let round ((from items) (to (make-vector (vector-length items) #f)) (bounds bounds))
    (if (or (null? (cdr bounds)) (null? (cddr bounds)))
        from
        (let pairs ((bounds bounds) (kept '()))
          (if (null? (cdr bounds))
              (round to from (%append-reverse kept bounds))
              (let ((rest (if (null? (cddr bounds)) (cdr bounds) (cddr bounds))))
                (%merge! less? from to (car rest) (cadr bounds) (car bounds))
                (pairs rest (cons (car bounds) kept))))))))

(define (%merge! less? from to start middle end)
  (let merge ((left start) (right middle) (at start))
    (cond ((fx=? left middle) (%move! from right to at end))
          ((fx=? right end) (%move! from left to at end))
          (else
           (let ((earlier (vector-ref from left)) (later (vector-ref from right)))
             (cond ((less? later earlier)
                    (vector-set! to at later)
                    (merge left (fx+ right 1) (fx+ at 1)))
                   (else
                    (vector-set! to at earlier)
                    (merge (fx+ left 1) right (fx+ at 1)))))))))

(define (%move! from start to at end)
  (do ((start start (fx+ start 1)) (at at (fx+ at 1)))
      ((fx=? at end))
    (vector-set! to at (vector-ref from start))))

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
