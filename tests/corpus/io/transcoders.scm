;; Codecs, line endings, error modes and positions.
(import (rnrs))

(define (show . values) (write values) (newline))
(define (codes string) (map char->integer (string->list string)))
(define (utf-8 style mode) (make-transcoder (utf-8-codec) style mode))
(define utf-16 (make-transcoder (utf-16-codec)))

(show (bytevector->string #vu8(97 13 10 98 13 99 194 133 13) (utf-8 (eol-style lf) 'raise))
      (string->bytevector "a\nb" (utf-8 (eol-style crlf) 'raise)))
(show (codes (bytevector->string #vu8(97 255 226 130) (utf-8 'none 'replace)))
      (codes (bytevector->string #vu8(97 255 98) (utf-8 'none 'ignore))))
(show (codes (bytevector->string #vu8(255 254 61 216 0 222) utf-16))
      (codes (bytevector->string #vu8(0 97 216 61) utf-16))
      (string->bytevector "a\x3bb;" (make-transcoder (latin-1-codec))))

;; A decoding error loses only the bad bytes.
(let* ((port (open-bytevector-input-port #vu8(97 255 98) (utf-8 'none 'raise)))
       (before (get-char port))
       (failure (guard (e ((i/o-decoding-error? e) (eq? (i/o-error-port e) port)))
                  (get-char port))))
  (show before failure (get-char port)))

(show (guard (e ((i/o-encoding-error? e) (i/o-encoding-error-char e)))
        (string->bytevector "a\x3bb;" (make-transcoder (latin-1-codec) 'lf 'raise))))

;; A position can be returned to, however many bytes the characters before it took.
(for-each (lambda (transcoder)
            (let* ((bytes (string->bytevector "\xe9;\nab" transcoder))
                   (port (open-bytevector-input-port bytes transcoder))
                   (line (get-line port))
                   (position (port-position port))
                   (rest (get-string-all port)))
              (set-port-position! port position)
              (show (codes line) rest (get-string-all port))))
          (list (utf-8 'crlf 'raise) utf-16 (make-transcoder (latin-1-codec) 'crnel)))

;; Transcoding keeps what the binary port had buffered.
(let* ((binary (open-bytevector-input-port #vu8(1 104 105)))
       (first (get-u8 binary))
       (textual (transcoded-port binary (native-transcoder))))
  (show first (get-string-all textual) (guard (e (#t 'closed)) (get-u8 binary))))

(let-values (((port extract) (open-bytevector-output-port)))
  (put-bytevector port #vu8(1 2 3))
  (set-port-position! port 1)
  (put-u8 port 9)
  (show (port-position port)
        (guard (e ((i/o-invalid-position-error? e) (i/o-error-position e)))
          (set-port-position! port 7))
        (extract)))

(show (string->symbol "a b") (string->symbol "1") #\nul #\esc)
