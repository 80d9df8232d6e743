;;; Prefixes, suffixes and order, with and without regard to case.

;; How many characters agree, going by `step` from i in s1 and from j in s2.
(define (agreement same? s1 i s2 j step most)
  (let loop ((i i) (j j) (n 0))
    (if (and (< n most) (same? (string-ref s1 i) (string-ref s2 j)))
        (loop (+ i step) (+ j step) (+ n 1))
        n)))

(define (prefix-length same? s1 s2 start1 end1 start2 end2)
  (agreement same? s1 start1 s2 start2 1 (min (- end1 start1) (- end2 start2))))

(define (suffix-length same? s1 s2 start1 end1 start2 end2)
  (agreement same? s1 (- end1 1) s2 (- end2 1) -1 (min (- end1 start1) (- end2 start2))))

(define-syntax define-affix
  (syntax-rules ()
    ((_ length-name test-name measure same?)
     (begin
       (define/substrings (length-name s1 s2 start1 end1 start2 end2)
         (measure same? s1 s2 start1 end1 start2 end2))
       (define/substrings (test-name s1 s2 start1 end1 start2 end2)
         (= (measure same? s1 s2 start1 end1 start2 end2) (- end1 start1)))))))

(define-affix string-prefix-length string-prefix? prefix-length char=?)
(define-affix string-suffix-length string-suffix? suffix-length char=?)
(define-affix string-prefix-length-ci string-prefix-ci? prefix-length char-ci=?)
(define-affix string-suffix-length-ci string-suffix-ci? suffix-length char-ci=?)

;; Calls one of the three procedures with the index in s1 of the first difference.
(define (compare who same? less? s1 s2 if-less if-equal if-greater ranges)
  (let-string-start+end (start1 end1 rest) who s1 ranges
    (let-string-start+end (start2 end2) who s2 rest
      (let* ((common (prefix-length same? s1 s2 start1 end1 start2 end2))
             (i (+ start1 common))
             (j (+ start2 common)))
        ((cond ((= i end1) (if (= j end2) if-equal if-less))
               ((= j end2) if-greater)
               ((less? (string-ref s1 i) (string-ref s2 j)) if-less)
               (else if-greater))
         i)))))

(define (string-compare s1 s2 if-less if-equal if-greater . ranges)
  (compare 'string-compare char=? char<? s1 s2 if-less if-equal if-greater ranges))

(define (string-compare-ci s1 s2 if-less if-equal if-greater . ranges)
  (compare 'string-compare-ci char-ci=? char-ci<? s1 s2 if-less if-equal if-greater ranges))

(define (yes index) #t)
(define (no index) #f)

(define-syntax define-order
  (syntax-rules ()
    ((_ name ci-name outcome ...)
     (begin
       (define (name s1 s2 . ranges)
         (compare 'name char=? char<? s1 s2 outcome ... ranges))
       (define (ci-name s1 s2 . ranges)
         (compare 'ci-name char-ci=? char-ci<? s1 s2 outcome ... ranges))))))

(define-order string= string-ci= no yes no)
(define-order string<> string-ci<> yes no yes)
(define-order string< string-ci< yes no no)
(define-order string> string-ci> no no yes)
(define-order string<= string-ci<= yes yes no)
(define-order string>= string-ci>= no yes yes)
