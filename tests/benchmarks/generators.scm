;; Turns tree walks into generators with call/cc, and chains them into a pipeline.
;; size 350 gives 2339750000
;; size 35 gives 220195000
(import (rnrs))

;; The result gives the next value that producer yields, and then #f for ever.
(define (make-generator producer)
  (define return #f)
  (define (yield value)
    (call/cc (lambda (k)
               (set! resume (lambda () (k #f)))
               (return value))))
  (define (resume)
    (producer yield)
    (set! resume (lambda () (return #f)))
    (return #f))
  (lambda ()
    (call/cc (lambda (k)
               (set! return k)
               (resume)))))

(define (leaves tree)
  (make-generator
   (lambda (yield)
     (let walk ((tree tree))
       (cond ((pair? tree) (walk (car tree)) (walk (cdr tree)))
             (else (yield tree)))))))

(define (keep wanted? next)
  (make-generator
   (lambda (yield)
     (do ((value (next) (next)))
         ((not value))
       (when (wanted? value) (yield value))))))

(define (range-tree low high ways)
  (if (= (+ low 1) high)
      low
      (let ((middle (+ low (max 1 (div (- high low) ways)))))
        (cons (range-tree low middle ways) (range-tree middle high ways)))))

(define (same-leaves? a b)
  (let ((next-a (leaves a)) (next-b (leaves b)))
    (let loop ()
      (let* ((x (next-a)) (y (next-b)))
        (and (eqv? x y) (or (not x) (loop)))))))

(define (sum next)
  (do ((value (next) (next)) (total 0 (+ total value)))
      ((not value) total)))

(define (run rounds)
  (do ((i 0 (+ i 1))
       (total 0 (let ((even (range-tree i (+ i 5000) 2))
                      (skewed (range-tree i (+ i 5000) 5)))
                  (if (same-leaves? even skewed) (+ total (sum (keep odd? (leaves even)))) total))))
      ((= i rounds) total)))

(write (run (string->number (cadr (command-line)))))
(newline)
