;; Large integers and ratios: digits of pi, factorials, modular powers and harmonic sums.
;; size 120 gives 2501916
;; size 12 gives 249764
(import (rnrs))

(define (scaled-arctangent-of-inverse x unit)
  (let loop ((power (div unit x)) (n 1) (sign 1) (sum 0))
    (if (= power 0)
        sum
        (loop (div power (* x x)) (+ n 2) (- sign) (+ sum (* sign (div power n)))))))

(define (pi-digits count)
  (let ((unit (expt 10 (+ count 10))))
    (div (- (* 16 (scaled-arctangent-of-inverse 5 unit))
            (* 4 (scaled-arctangent-of-inverse 239 unit)))
         (expt 10 10))))

(define (factorial n)
  (do ((i 1 (+ i 1)) (product 1 (* product i)))
      ((> i n) product)))

(define (fibonacci n)
  (do ((i 0 (+ i 1)) (a 0 b) (b 1 (+ a b)))
      ((= i n) a)))

(define (modular-power base exponent modulus)
  (cond ((= exponent 0) 1)
        ((even? exponent) (modular-power (mod (* base base) modulus) (div exponent 2) modulus))
        (else (mod (* base (modular-power base (- exponent 1) modulus)) modulus))))

(define (harmonic n)
  (do ((i 1 (+ i 1)) (sum 0 (+ sum (/ 1 i))))
      ((> i n) sum)))

(define (digit-sum n)
  (fold-left (lambda (sum digit) (+ sum (- (char->integer digit) 48)))
             0
             (string->list (number->string n))))

(define (run rounds)
  (do ((i 0 (+ i 1))
       (total 0 (let ((extra (mod i 10)))
                  (fold-left + total
                             (map digit-sum
                                  (list (pi-digits (+ 1000 extra))
                                        (factorial (+ 1000 extra))
                                        (fibonacci (+ 5000 extra))
                                        (modular-power (+ 3 i) (expt 7 180) (- (expt 2 521) 1))
                                        (numerator (harmonic (+ 200 extra)))))))))
      ((= i rounds) total)))

(write (run (string->number (cadr (command-line)))))
(newline)
