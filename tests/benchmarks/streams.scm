;; Lazy streams made with delay and force: primes, merged multiples and running sums.
;; size 90 gives 9106176942
;; size 9 gives 906977292
(import (rnrs) (rnrs r5rs))

(define (head stream) (car stream))
(define (tail stream) (force (cdr stream)))

(define (from n) (cons n (delay (from (+ n 1)))))

(define (stream-map f stream)
  (cons (f (head stream)) (delay (stream-map f (tail stream)))))

(define (stream-filter wanted? stream)
  (if (wanted? (head stream))
      (cons (head stream) (delay (stream-filter wanted? (tail stream))))
      (stream-filter wanted? (tail stream))))

(define (stream-ref stream n)
  (if (= n 0) (head stream) (stream-ref (tail stream) (- n 1))))

(define (sieve stream)
  (let ((prime (head stream)))
    (cons prime
          (delay (sieve (stream-filter (lambda (n) (> (remainder n prime) 0)) (tail stream)))))))

(define (union a b)
  (cond ((< (head a) (head b)) (cons (head a) (delay (union (tail a) b))))
        ((> (head a) (head b)) (cons (head b) (delay (union a (tail b)))))
        (else (cons (head a) (delay (union (tail a) (tail b)))))))

(define (smooth-numbers)
  (define (times factor) (stream-map (lambda (n) (* factor n)) numbers))
  (define numbers (cons 1 (delay (union (times 2) (union (times 3) (times 5))))))
  numbers)

(define (running-sums stream total)
  (let ((total (+ total (head stream))))
    (cons total (delay (running-sums (tail stream) total)))))

(define (run rounds)
  (do ((i 0 (+ i 1))
       (total 0 (+ total
                   (stream-ref (sieve (from 2)) (+ 250 (mod i 10)))
                   (mod (stream-ref (smooth-numbers) 5000) 1000003)
                   (stream-ref (running-sums (stream-filter odd? (from i)) 0) 10000))))
      ((= i rounds) total)))

(write (run (string->number (cadr (command-line)))))
(newline)
