;; On every kind of port, going back to a position gives the same text again.
(import (rnrs) (rnrs mutable-strings))

(define (show . values) (write values) (newline))

(define text
  (call-with-string-output-port
   (lambda (port)
     (do ((i 0 (+ i 1))) ((= i 200))
       (put-string port "a\xe9;\x3bb;\x1f600; line ")
       (put-datum port i)
       (newline port)))))

;; A port whose position is `encode` of an index. With no `decode` it cannot go back.
(define (custom encode decode)
  (let ((next 0))
    (make-custom-textual-input-port
     "custom"
     (lambda (buffer start count)
       (let ((count (min count (- (string-length text) next))))
         (do ((i 0 (+ i 1))) ((= i count))
           (string-set! buffer (+ start i) (string-ref text (+ next i))))
         (set! next (+ next count))
         count))
     (lambda () (encode next))
     (and decode (lambda (position) (set! next (decode position))))
     #f)))

(define (encoded codec ending)
  (let ((transcoder (make-transcoder codec ending)))
    (open-bytevector-input-port (string->bytevector text transcoder) transcoder)))

(define (file)
  (let ((port (open-file-output-port "positions.txt" (file-options no-fail))))
    (put-bytevector port (string->utf8 text))
    (close-port port)
    (open-input-file "positions.txt")))

;; Notes positions while reading on, and then visits them from the last to the first.
(define (returns? port)
  (let note ((index 0) (notes '()))
    (if (eof-object? (lookahead-char port))
        (and (= index (string-length text))
             (for-all (lambda (entry)
                        (set-port-position! port (cdr entry))
                        (eqv? (get-char port) (string-ref text (car entry))))
                      notes))
        (let* ((position (port-position port))
               (run (get-string-n port (+ 1 (mod index 37)))))
          (note (+ index (string-length run)) (cons (cons index position) notes))))))

(show (returns? (open-string-input-port text))
      (returns? (encoded (utf-8-codec) 'crlf))
      (returns? (encoded (utf-16-codec) 'none))
      (returns? (file))
      (returns? (custom values values))
      (returns? (custom (lambda (i) (* 4 i)) (lambda (position) (div position 4))))
      (returns? (custom - -))
      (returns? (custom list car)))

(let ((port (custom (lambda (i) (list 'at i)) #f)))
  (get-line port)
  (let ((datum (get-datum port)))
    (lookahead-char port)
    (show (string-length (symbol->string datum)) (port-position port))))

;; Output goes where the reader has got to, and not where the reading ahead has.
(let* ((cells (string-copy "abcdef"))
       (next 0)
       (port (make-custom-textual-input/output-port
              "both"
              (lambda (buffer start count)
                (do ((i 0 (+ i 1))) ((or (= i count) (= next 6)) i)
                  (string-set! buffer (+ start i) (string-ref cells next))
                  (set! next (+ next 1))))
              (lambda (buffer start count)
                (string-set! cells next (string-ref buffer start))
                (set! next (+ next 1))
                1)
              (lambda () (vector next))
              (lambda (position) (set! next (vector-ref position 0)))
              #f)))
  (get-string-n port 2)
  (put-char port #\X)
  (show (get-char port) cells))
