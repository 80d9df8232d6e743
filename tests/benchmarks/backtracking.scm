;; Searches with choose and fail, which re-enter continuations.
;; size 300 gives 33570
;; size 30 gives 3357
(import (rnrs))

(define fail #f)

(define (choose low high)
  (let ((previous fail))
    (call/cc
     (lambda (return)
       (do ((candidate low (+ candidate 1)))
           ((> candidate high))
         (call/cc (lambda (next)
                    (set! fail (lambda () (next #f)))
                    (return candidate))))
       (set! fail previous)
       (fail)))))

(define (require condition) (unless condition (fail)))

(define (count-solutions search)
  (let ((count 0))
    (call/cc (lambda (done)
               (set! fail (lambda () (done count)))
               (search)
               (set! count (+ count 1))
               (fail)))))

(define (safe? column placed)
  (let check ((placed placed) (distance 1))
    (or (null? placed)
        (and (not (= (car placed) column))
             (not (= (abs (- (car placed) column)) distance))
             (check (cdr placed) (+ distance 1))))))

(define (queens size)
  (let place ((rows size))
    (if (= rows 0)
        '()
        (let* ((placed (place (- rows 1)))
               (column (choose 1 size)))
          (require (safe? column placed))
          (cons column placed)))))

(define (right-triangle limit)
  (let* ((a (choose 1 limit)) (b (choose a limit)) (c (choose b limit)))
    (require (= (+ (* a a) (* b b)) (* c c)))
    (list a b c)))

(define (run rounds)
  (do ((i 0 (+ i 1))
       (total 0 (let* ((boards (count-solutions (lambda () (queens 8))))
                       (triangles (count-solutions (lambda () (right-triangle (+ 45 (mod i 10)))))))
                  (+ total boards triangles))))
      ((= i rounds) total)))

(write (run (string->number (cadr (command-line)))))
(newline)
