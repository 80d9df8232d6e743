;;; Optional ranges of strings, and walks over them.

;; Defines a procedure whose last parameters are an optional range of s.
(define-syntax define/substring
  (syntax-rules ()
    ((_ head (s start end) body ...)
     (define/range head (start end (string-length s)) body ...))))

;; Defines a procedure of two strings and an optional range of each.
(define-syntax define/substrings
  (syntax-rules ()
    ((_ (name s1 s2 start1 end1 start2 end2) body)
     (define/optional (name s1 s2 (start1 0) (end1 (string-length s1))
                            (start2 0) (end2 (string-length s2)))
       (check-substring-spec 'name s1 start1 end1)
       (check-substring-spec 'name s2 start2 end2)
       body))))

(define (substring-spec-ok? s start end)
  (and (string? s) (range? start end (string-length s))))

;; Callers name themselves by a symbol or by their procedure, which a condition cannot hold.
(define (name-of caller)
  (and (symbol? caller) caller))

(define (check-substring-spec caller s start end)
  (unless (string? s)
    (assertion-violation (name-of caller) "not a string" s))
  (check-range (name-of caller) start end (string-length s)))

(define (string-parse-start+end caller s arguments)
  (define (next arguments default)
    (if (pair? arguments) (values (car arguments) (cdr arguments)) (values default '())))
  (let*-values (((start rest) (next arguments 0))
                ((end rest) (next rest (string-length s))))
    (check-substring-spec caller s start end)
    (values rest start end)))

(define (string-parse-final-start+end caller s arguments)
  (let-values (((rest start end) (string-parse-start+end caller s arguments)))
    (unless (null? rest)
      (assertion-violation (name-of caller) "too many arguments" rest))
    (values start end)))

(define-syntax let-string-start+end
  (syntax-rules ()
    ((_ (start end) caller s arguments body ...)
     (let-values (((start end) (string-parse-final-start+end caller s arguments))) body ...))
    ((_ (start end rest) caller s arguments body ...)
     (let-values (((rest start end) (string-parse-start+end caller s arguments))) body ...))))

(define/substring (string-fold kons knil s) (s start end)
  (do ((i start (+ i 1))
       (result knil (kons (string-ref s i) result)))
      ((= i end) result)))

(define/substring (string-fold-right kons knil s) (s start end)
  (do ((i (- end 1) (- i 1))
       (result knil (kons (string-ref s i) result)))
      ((< i start) result)))

(define/substring (string-for-each-index f s) (s start end)
  (do ((i start (+ i 1)))
      ((= i end))
    (f i)))

;; These two take either a range or, as in the reports, further strings.
(define-syntax define-mapper
  (syntax-rules ()
    ((_ name standard)
     (define name
       (case-lambda
         ((f s) (standard f s))
         ((f s next . more)
          (if (string? next)
              (apply standard f s next more)
              (let-string-start+end (start end) 'name s (cons next more)
                (standard f (substring s start end))))))))))

(define-mapper string-for-each standard-string-for-each)
(define-mapper string-map standard-string-map)

(define/substring (string-map! f s) (s start end)
  (string-for-each-index (lambda (i) (string-set! s i (f (string-ref s i)))) s start end))
