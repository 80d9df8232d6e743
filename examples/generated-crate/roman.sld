;; Roman numerals.
(define-library (roman)
  (import (scheme base))
  (export number->roman representable?)
  (begin
    (define numerals
      '((1000 . "M") (900 . "CM") (500 . "D") (400 . "CD") (100 . "C") (90 . "XC")
        (50 . "L") (40 . "XL") (10 . "X") (9 . "IX") (5 . "V") (4 . "IV") (1 . "I")))

    ;; Whether the Romans could write `n`.
    (define (representable? n)
      (and (exact-integer? n) (<= 1 n 3999)))

    ;; The numeral for `n`, which must be representable.
    (define (number->roman n)
      (unless (representable? n)
        (error "no Roman numeral for" n))
      (let loop ((n n) (numerals numerals))
        (cond ((zero? n) "")
              ((< n (caar numerals)) (loop n (cdr numerals)))
              (else (string-append (cdar numerals) (loop (- n (caar numerals)) numerals))))))))
