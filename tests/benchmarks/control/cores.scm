;; Prints the milliseconds that `map` and `parallel-map` take by the clock, on work for the CPU.
(import (scheme base) (scheme time) (scheme write) (scm2rs parallel))

(define (queens size)
  (let place ((row 0) (columns '()))
    (define (safe? column)
      (let check ((others columns) (distance 1))
        (or (null? others)
            (and (not (memv (- (car others) column) (list 0 distance (- distance))))
                 (check (cdr others) (+ distance 1))))))
    (if (= row size)
        1
        (do ((column 0 (+ column 1))
             (count 0 (if (safe? column) (+ count (place (+ row 1) (cons column columns))) count)))
            ((= column size) count)))))

(for-each (lambda (name mapper)
            (let* ((start (current-jiffy))
                   (total (apply + (mapper queens (make-list 100 10)))))
              (for-each display
                        (list name "\t" (/ (* 1e3 (- (current-jiffy) start)) (jiffies-per-second))
                              "\t" total "\n"))))
          '("map" "parallel-map")
          (list map parallel-map))
