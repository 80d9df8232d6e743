;;; Searching for characters and for substrings.

;; A criterion is a character, a character set or a predicate.
(define (matches? criterion char)
  (cond ((char? criterion) (char=? criterion char))
        ((char-set? criterion) (char-set-contains? criterion char))
        (else (criterion char))))

(define (string-null? s) (= (string-length s) 0))

(define-syntax define-quantifier
  (syntax-rules ()
    ((_ name connective)
     (define/substring (name criterion s) (s start end)
       (let loop ((i start))
         (cond ((= i end) (connective))
               ((= (+ i 1) end) (matches? criterion (string-ref s i)))
               (else (connective (matches? criterion (string-ref s i)) (loop (+ i 1))))))))))

(define-quantifier string-every and)
(define-quantifier string-any or)

;; The first index from `from` to just before `to` that misses the criterion, or that meets it.
(define (seek s criterion miss? from to step)
  (let loop ((i from))
    (cond ((= i to) #f)
          ((eq? miss? (not (matches? criterion (string-ref s i)))) i)
          (else (loop (+ i step))))))

(define/substring (string-index s criterion) (s start end)
  (seek s criterion #f start end 1))

(define/substring (string-skip s criterion) (s start end)
  (seek s criterion #t start end 1))

(define/substring (string-index-right s criterion) (s start end)
  (seek s criterion #f (- end 1) (- start 1) -1))

(define/substring (string-skip-right s criterion) (s start end)
  (seek s criterion #t (- end 1) (- start 1) -1))

(define/substring (string-count s criterion) (s start end)
  (string-fold (lambda (char n) (if (matches? criterion char) (+ n 1) n)) 0 s start end))

;; Knuth, Morris and Pratt's search. Element i says how much of the pattern may still match after a
;; mismatch at i, or is -1 if the character at fault cannot start a match either.
(define/substring (make-kmp-restart-vector pattern (same? char=?)) (pattern start end)
  (let ((restarts (make-vector (- end start) -1)))
    (let fill ((i 1) (matched 0))
      (when (< i (- end start))
        (let ((char (string-ref pattern (+ start i))))
          (unless (and (= matched 0) (same? char (string-ref pattern start)))
            (vector-set! restarts i matched))
          (fill (+ i 1) (kmp-step pattern restarts char matched same? start)))))
    restarts))

(define (kmp-step pattern restarts char matched same? pattern-start)
  (let retry ((i matched))
    (if (or (< i 0) (same? char (string-ref pattern (+ pattern-start i))))
        (+ i 1)
        (retry (vector-ref restarts i)))))

(define/substring (string-kmp-partial-search pattern restarts s matched
                                             (same? char=?) (pattern-start 0))
  (s start end)
  (let loop ((i start) (matched matched))
    (cond ((= matched (vector-length restarts)) (- i))
          ((= i end) matched)
          (else (loop (+ i 1)
                      (kmp-step pattern restarts (string-ref s i) matched same? pattern-start))))))

(define (search same? s pattern start end pattern-start pattern-end)
  (let* ((size (- pattern-end pattern-start))
         (restarts (make-kmp-restart-vector pattern same? pattern-start pattern-end))
         (outcome (string-kmp-partial-search pattern restarts s 0 same? pattern-start start end)))
    (and (or (< outcome 0) (= size 0))
         (- 0 outcome size))))

(define/substrings (string-contains s1 s2 start1 end1 start2 end2)
  (search char=? s1 s2 start1 end1 start2 end2))

(define/substrings (string-contains-ci s1 s2 start1 end1 start2 end2)
  (search char-ci=? s1 s2 start1 end1 start2 end2))
