;; Small everyday jobs. Run with the argument 1; each line is a name, milliseconds and a result.
(import (rnrs) (clock))

(define (bench name thunk)
  (let* ((start (microseconds)) (result (thunk)) (elapsed (- (microseconds) start)))
    (for-each display (list name "\t" (/ elapsed 1000.0) "\t" result "\n"))))

(define one (string->number (cadr (command-line))))

(define-syntax times
  (syntax-rules ()
    ((_ (i n) (acc init) e)
     (let ((m (* one n))) (let lp ((i 0) (acc init)) (if (= i m) acc (lp (+ i 1) e)))))))

(define words
  (let ((v (make-vector 50000)))
    (do ((i 0 (+ i 1)))
        ((= i 50000) v)
      (vector-set! v i (string-append "w" (number->string (* i 7919) 16))))))

(bench
  'string-table
  (lambda ()
    (let ((h (make-hashtable string-hash string=?)))
      (times
        (i 5000000)
        (a 0)
        (begin
          (hashtable-update! h (vector-ref words (mod (* i 31) 50000)) (lambda (n) (+ n 1)) 0)
          a))
      (hashtable-size h))))

(bench
  'equal-table
  (lambda ()
    (let ((h (make-hashtable equal-hash equal?)))
      (times (i 2000000) (a 0) (begin (hashtable-set! h (list (mod i 700) (mod i 301)) i) a))
      (hashtable-size h))))

(bench
  'custom-table
  (lambda ()
    (let ((h (make-hashtable
               (lambda (p) (+ (* 1000 (car p)) (cdr p)))
               (lambda (a b) (and (= (car a) (car b)) (= (cdr a) (cdr b)))))))
      (times (i 4000000) (a 0) (begin (hashtable-set! h (cons (mod i 700) (mod i 301)) i) a))
      (hashtable-size h))))

(bench
  'eq-table-fresh-keys
  (lambda ()
    (let ((h (make-eq-hashtable)))
      (times
        (i 2000000)
        (a 0)
        (let ((k (cons i i))) (hashtable-set! h k i) (+ a (hashtable-ref h k 0)))))))

(bench
  'eq-table-big-churn
  (lambda ()
    (let ((h (make-eq-hashtable)) (ks (make-vector 300000)))
      (do ((i 0 (+ i 1)))
          ((= i 300000))
        (vector-set! ks i (list i))
        (hashtable-set! h (vector-ref ks i) i))
      (times
        (i 2000000)
        (a 0)
        (let ((g (make-vector 40 i)))
          (+ a (vector-length g) (hashtable-ref h (vector-ref ks (mod (* i 13) 300000)) 0)))))))

(bench
  'number->string
  (lambda () (times (i 3000000) (a 0) (+ a (string-length (number->string i))))))

(bench
  'float->string
  (lambda ()
    (times (i 200000) (a 0) (+ a (string-length (number->string (/ (inexact i) 7.0)))))))

(bench
  'string->symbol
  (lambda ()
    (times
      (i 5000000)
      (a 0)
      (if (eq? (string->symbol (vector-ref words (mod i 50000))) 'x) a (+ a 1)))))

(bench
  'symbol->string
  (lambda ()
    (let ((v (vector-map string->symbol words)))
      (times
        (i 20000000)
        (a 0)
        (+ a (string-length (symbol->string (vector-ref v (mod i 50000)))))))))

(bench
  'string-append
  (lambda ()
    (times
      (i 5000000)
      (a 0)
      (+ a (string-length (string-append (vector-ref words (mod i 50000)) ", " "abc"))))))

(bench
  'substring-compare
  (lambda ()
    (times
      (i 10000000)
      (a 0)
      (if (string=? (substring (vector-ref words (mod i 50000)) 0 2) "w1") (+ a 1) a))))

(bench
  'put-char
  (lambda ()
    (times
      (j 100)
      (a 0)
      (+ a
         (string-length
           (call-with-string-output-port
             (lambda (p) (do ((i 0 (+ i 1))) ((= i 300000)) (put-char p #\a)))))))))

(bench
  'get-char
  (lambda ()
    (let ((s (make-string 300000 #\a)))
      (times
        (j 100)
        (a 0)
        (let ((p (open-string-input-port s)))
          (let lp ((a a))
            (if (eof-object? (lookahead-char p)) a (begin (get-char p) (lp (+ a 1))))))))))

(bench
  'small-string-ports
  (lambda ()
    (times
      (j 1000000)
      (a 0)
      (+ a
         (string-length
           (call-with-string-output-port (lambda (p) (display j p) (put-string p "x"))))))))

(bench
  'sort-list
  (lambda ()
    (let ((l (times (i 500000) (a '()) (cons (mod (* i 7919) 100003) a))))
      (times (j 4) (a 0) (+ a (car (list-sort < l)))))))

(bench
  'sort-strings
  (lambda ()
    (times (j 10) (a 0) (+ a (string-length (vector-ref (vector-sort string<? words) 0))))))

(bench 'apply (lambda () (times (i 10000000) (a 0) (+ a (apply max (list i 2 3 4))))))

(define (sum . xs) (fold-left + 0 xs))

(bench 'rest-args (lambda () (times (i 30000000) (a 0) (sum a i 1))))

(bench
  'dynamic-wind
  (lambda ()
    (let ((n 0))
      (times
        (i 10000000)
        (a 0)
        (dynamic-wind
          (lambda () (set! n (+ n 1)))
          (lambda () (+ a 1))
          (lambda () (set! n (- n 1))))))))

(bench
  'guard
  (lambda ()
    (times (i 2000000) (a 0) (guard (e ((symbol? e) (+ a 1))) (if (odd? i) (raise 'x) a)))))

(bench
  'rationals
  (lambda () (times (i 1000000) (a 0) (if (> (+ (/ i 7) (/ 3 (+ i 1))) 10) (+ a 1) a))))

(bench
  'hash32
  (lambda ()
    (times
      (i 50000000)
      (h 2166136261)
      (bitwise-and (* (bitwise-xor h (bitwise-and i 255)) 16777619) #xFFFFFFFF))))

(bench
  'hash64
  (lambda ()
    (times
      (i 3000000)
      (h 14695981039346656037)
      (bitwise-and
        (* (bitwise-xor h (bitwise-and i 255)) 1099511628211)
        #xFFFFFFFFFFFFFFFF))))

(bench
  'xorshift64
  (lambda ()
    (times
      (i 2000000)
      (x 88172645463325252)
      (let* ((x (bitwise-xor
                  x
                  (bitwise-and (bitwise-arithmetic-shift-left x 13) #xFFFFFFFFFFFFFFFF)))
             (x (bitwise-xor x (bitwise-arithmetic-shift-right x 7))))
        (bitwise-xor
          x
          (bitwise-and (bitwise-arithmetic-shift-left x 17) #xFFFFFFFFFFFFFFFF))))))

(bench
  'assoc
  (lambda ()
    (let ((al (map (lambda (w) (cons w 1)) (list-tail (vector->list words) 49950))))
      (times
        (i 1000000)
        (a 0)
        (+ a (cdr (assoc (vector-ref words (+ 49950 (mod i 50))) al)))))))

(bench
  'equal-trees
  (lambda ()
    (let* ((mk (lambda () (let t ((d 6)) (if (= d 0) 'x (list (t (- d 1)) "s" (t (- d 1)))))))
           (x (mk))
           (y (mk)))
      (times (i 100000) (a 0) (if (equal? x y) (+ a 1) a)))))

(define-record-type a (fields x))

(define-record-type b (parent a) (fields y))

(define-record-type c (parent b) (fields z) (protocol (lambda (n) (lambda (x) ((n x x) x)))))

(bench
  'inherited-records
  (lambda ()
    (let ((v (vector (make-a 1) (make-b 1 2) (make-c 1))))
      (times
        (i 30000000)
        (s 0)
        (begin
          (when (= 0 (mod i 4)) (vector-set! v 2 (make-c 1)))
          (+ s (a-x (vector-ref v (mod i 3)))))))))

(define (split l)
  (if (or (null? l) (null? (cdr l)))
      (values l '())
      (let-values (((a b) (split (cddr l)))) (values (cons (car l) a) (cons (cadr l) b)))))

(bench
  'multiple-values
  (lambda ()
    (let ((l (times (i 1000) (a '()) (cons i a))))
      (times (i 50000) (s 0) (let-values (((a b) (split l))) (+ s (car a)))))))

(bench
  'char-ops
  (lambda ()
    (let ((s (apply string-append (vector->list words))))
      (times
        (j 60)
        (a 0)
        (let lp ((i 0) (a a))
          (if (= i (string-length s))
              a
              (lp (+ i 1)
                  (if (char-alphabetic? (char-upcase (string-ref s i))) (+ a 1) a))))))))

(bench
  'string<->list
  (lambda ()
    (times
      (i 3000000)
      (a 0)
      (+ a
         (string-length
           (list->string (reverse (string->list (vector-ref words (mod i 50000))))))))))

(bench
  'big-heap
  (lambda ()
    (let ((v (make-vector (* one 2000000) #f)))
      (times
        (i 20000000)
        (a 0)
        (begin (vector-set! v (mod (* i 7919) (vector-length v)) (list i i)) a)))))

(bench
  'deep-recursion
  (lambda ()
    (times
      (j 10)
      (a 0)
      (+ a (length (let f ((n 3000000)) (if (= n 0) '() (cons n (f (- n 1))))))))))

(bench
  'tiny-floats
  (lambda ()
    (let ((v (make-vector 1000 1e-30)))
      (times
        (j 20000)
        (a 0)
        (do ((i 0 (+ i 1))) ((= i 1000) a) (vector-set! v i (* 1.0000001 (vector-ref v i))))))))

(bench
  'bignum-mul
  (lambda ()
    (bitwise-length
      (let f ((lo 1) (hi (* one 60000)))
        (if (= lo hi) lo (let ((m (div (+ lo hi) 2))) (* (f lo m) (f (+ m 1) hi))))))))

(bench 'bignum-print (lambda () (string-length (number->string (expt 7 (* one 150000))))))

(bench
  'read
  (lambda ()
    (let ((s (call-with-string-output-port
               (lambda (p)
                 (write
                   (vector->list
                     (vector-map (lambda (w) (list (string->symbol w) w 12345 1.5)) words))
                   p)))))
      (times (i 5) (a 0) (+ a (length (read (open-string-input-port s))))))))

(bench
  'map-many
  (lambda ()
    (let ((l (times (i 100) (a '()) (cons i a))))
      (times (i 50000) (a 0) (+ a (car (map + l l l l)))))))

(bench
  'primitives-as-values
  (lambda ()
    (let ((ops (vector + * max min -)))
      (times (i 30000000) (a 0) (mod ((vector-ref ops (mod i 5)) a 3) 1000)))))

(bench
  'ignoring-case
  (lambda ()
    (times
      (i 5000000)
      (a 0)
      (if (string-ci=? (vector-ref words (mod i 50000)) "W1EEF") (+ a 1) a))))

(bench
  'vector-sort!
  (lambda ()
    (times
      (j 20)
      (a 0)
      (let ((v (make-vector 50000)))
        (do ((i 0 (+ i 1))) ((= i 50000)) (vector-set! v i (mod (* i 7919) 50021)))
        (vector-sort! < v)
        (+ a (vector-ref v 100))))))

(bench
  'bytes
  (lambda ()
    (times
      (j 50)
      (a 0)
      (let ((p (open-bytevector-input-port
                 (call-with-bytevector-output-port
                   (lambda (p) (do ((i 0 (+ i 1))) ((= i 300000)) (put-u8 p (mod i 256))))))))
        (let lp ((a a)) (let ((b (get-u8 p))) (if (eof-object? b) a (lp (+ a b)))))))))

(bench
  'wide-integers
  (lambda ()
    (times (i 2000000) (x 1) (mod (+ (* x 6364136223846793005) (* i i)) 18446744073709551557))))

(bench
  'probabilities
  (lambda ()
    (let ((l (times (i 100) (a '()) (cons (/ 1.0 (+ i 2)) a))))
      (times (i 200000) (a 0) (if (< (fold-left * 1e-30 l) 1e-100) (+ a 1) a)))))
