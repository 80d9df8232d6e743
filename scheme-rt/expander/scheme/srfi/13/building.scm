;;; Making strings from parts of others.

(define (string-tabulate make-char size)
  (let ((s (make-string size)))
    (string-for-each-index (lambda (i) (string-set! s i (make-char i))) s)
    s))

(define (reverse-list->string chars) (list->string (reverse chars)))

(define (string-concatenate strings) (apply string-append strings))

(define/optional (string-concatenate-reverse strings (final "") (end (string-length final)))
  (string-concatenate (reverse (cons (substring final 0 end) strings))))

(define/optional (string-join strings (delimiter " ") (grammar 'infix))
  (let ((prefixed (let recur ((strings strings))
                    (if (null? strings)
                        '()
                        (cons delimiter (cons (car strings) (recur (cdr strings))))))))
    (cond ((not (memq grammar '(infix strict-infix prefix suffix)))
           (assertion-violation 'string-join "not a grammar" grammar))
          ((pair? strings)
           (string-concatenate (case grammar
                                 ((prefix) prefixed)
                                 ((suffix) (append (cdr prefixed) (list delimiter)))
                                 (else (cdr prefixed)))))
          ((eq? grammar 'strict-infix)
           (assertion-violation 'string-join "no strings to join with a strict infix"))
          (else (string)))))

;; The unfolded characters, last first, and the string that ends the unfolding.
(define (unfold-chars stop? element next seed make-final)
  (let loop ((seed seed) (chars '()))
    (if (stop? seed)
        (values chars (make-final seed))
        (let ((char (element seed)))
          (loop (next seed) (cons char chars))))))

(define (nothing seed) "")

(define/optional (string-unfold stop? element next seed (base "") (make-final nothing))
  (let-values (((chars final) (unfold-chars stop? element next seed make-final)))
    (string-append base (reverse-list->string chars) final)))

(define/optional (string-unfold-right stop? element next seed (base "") (make-final nothing))
  (let-values (((chars final) (unfold-chars stop? element next seed make-final)))
    (string-append final (list->string chars) base)))

(define/substring (substring/shared s) (s start end)
  (substring s start end))

(define (checked-substring who s start end)
  (check-substring-spec who s start end)
  (substring s start end))

(define (string-take s n) (checked-substring 'string-take s 0 n))
(define (string-drop s n) (checked-substring 'string-drop s n (string-length s)))

(define (string-take-right s n)
  (checked-substring 'string-take-right s (- (string-length s) n) (string-length s)))

(define (string-drop-right s n)
  (checked-substring 'string-drop-right s 0 (- (string-length s) n)))

(define/substring (string-pad s size (char #\space)) (s start end)
  (check-count 'string-pad size)
  (let ((kept (min size (- end start))))
    (string-append (make-string (- size kept) char) (substring s (- end kept) end))))

(define/substring (string-pad-right s size (char #\space)) (s start end)
  (check-count 'string-pad-right size)
  (let ((kept (min size (- end start))))
    (string-append (substring s start (+ start kept)) (make-string (- size kept) char))))

(define/substring (string-trim s (criterion char-whitespace?)) (s start end)
  (substring s (or (string-skip s criterion start end) end) end))

(define/substring (string-trim-right s (criterion char-whitespace?)) (s start end)
  (let ((final (string-skip-right s criterion start end)))
    (substring s start (if final (+ final 1) start))))

(define/substring (string-trim-both s (criterion char-whitespace?)) (s start end)
  (string-trim-right s criterion (or (string-skip s criterion start end) end) end))

(define/substring (string-upcase s) (s start end)
  (standard-string-upcase (substring s start end)))

(define/substring (string-downcase s) (s start end)
  (standard-string-downcase (substring s start end)))

(define/substring (string-upcase! s) (s start end)
  (string-map! char-upcase s start end))

(define/substring (string-downcase! s) (s start end)
  (string-map! char-downcase s start end))

(define (cased? char)
  (or (char-lower-case? char) (char-upper-case? char) (char-title-case? char)))

(define/substring (string-titlecase! s) (s start end)
  (string-for-each-index
   (lambda (i)
     (let ((within-word? (and (> i start) (cased? (string-ref s (- i 1))))))
       (string-set! s i ((if within-word? char-downcase char-titlecase) (string-ref s i)))))
   s start end))

(define/substring (string-titlecase s) (s start end)
  (let ((copy (string-copy s start end)))
    (string-titlecase! copy)
    copy))

(define/substring (string-reverse s) (s start end)
  (string-tabulate (lambda (i) (string-ref s (- end i 1))) (- end start)))

(define/substring (string-reverse! s) (s start end)
  (string-copy! s start (string-reverse s start end)))

;; Here a `to` of #f stands for its default, which depends on the later parameters.
(define/substring (xsubstring s from (to #f)) (s start end)
  (let* ((period (- end start))
         (size (if to (- to from) period)))
    (when (or (< size 0) (and (= period 0) (> size 0)))
      (assertion-violation 'xsubstring "not a valid range" from to))
    (string-tabulate (lambda (i) (string-ref s (+ start (modulo (+ from i) period)))) size)))

(define (string-xcopy! target at s from . range)
  (string-copy! target at (apply xsubstring s from range)))

(define/substring (string-replace s replacement start1 end1) (replacement start2 end2)
  (check-substring-spec 'string-replace s start1 end1)
  (string-append (substring s 0 start1)
                 (substring replacement start2 end2)
                 (substring s end1 (string-length s))))

(define/substring (string-tokenize s (criterion char-set:graphic)) (s start end)
  (let recur ((i start))
    (let ((from (string-index s criterion i end)))
      (if from
          (let ((to (or (string-skip s criterion from end) end)))
            (cons (substring s from to) (recur to)))
          '()))))

(define/substring (string-filter criterion s) (s start end)
  (define (consider char kept)
    (if (matches? criterion char) (cons char kept) kept))
  (list->string (string-fold-right consider '() s start end)))

(define/substring (string-delete criterion s) (s start end)
  (string-filter (lambda (char) (not (matches? criterion char))) s start end))
