;; File options, the condition for each failure, and reading and writing one file.
(import (rnrs))

(define (show . values) (write values) (newline))
(define name "two words \xe9;.tmp")

(define-syntax failure
  (syntax-rules ()
    ((_ expression)
     (guard (e ((i/o-file-does-not-exist-error? e) (list 'missing (eq? (i/o-error-filename e) name)))
               ((i/o-file-already-exists-error? e) 'exists)
               ((i/o-filename-error? e) 'bad-name)
               ((assertion-violation? e) 'assertion))
       expression))))

(show (failure (open-input-file name))
      (failure (open-file-output-port name (file-options no-create)))
      (failure (delete-file name))
      (failure (open-input-file ".")))

;; More than one buffer, with a character across each likely boundary.
(define text (string-append "x" (make-string 70000 #\x3bb)))
(with-output-to-file name (lambda () (write text) (write 'end)))
(show (failure (open-output-file name))
      (call-with-input-file name
        (lambda (port)
          (let ((first (read port)))
            (list (string=? first text) (read port) (port-position port))))))

(call-with-port (open-file-input/output-port name (file-options no-fail) 'block (native-transcoder))
  (lambda (port)
    (put-string port "a\x3bb;cd")
    (set-port-position! port 0)
    (get-string-n port 2)
    (put-char port #\X)
    (show (get-char port))
    (set-port-position! port 0)
    (show (get-string-all port))))

(let ((port (open-file-input-port name)))
  (show (failure (get-char port)) (get-bytevector-some port))
  (close-port port)
  (show (failure (get-u8 port))))

(delete-file name)
(show (file-exists? name))
