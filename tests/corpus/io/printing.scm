;; Cycles, records, formatting and the parameters of the standard ports.
(define (show . values) (write values) (newline))
(define (parse text) (read (open-input-string text)))

(define-record-type <node> (make-node name next) node? (name node-name) (next next set-next!))

(let ((node (make-node "a" #f)))
  (set-next! node (vector node))
  (show node (box 1) car (eof-object) (open-input-string "")))
(show (delay 1))
(display (parse "(#0=(\"a\" #\\b) #0# . #1=(|c d| . #1#))"))
(newline)
(write-shared (parse "(#5=(x) #5# () ())"))
(newline)
(show (guard (e ((error? e) 'error) (else 'refused)) (write-simple (parse "#0=(#0#)"))))
(show '|| '|1| '|+i| '|a;b| '+a (bytevector 1) #\null #\xa0 "\t\x1;\\")
(show (guard (e ((read-error? e) (condition-message e))) (parse "\n (a #<b>)")))

(let ((port (open-input-string "a\r\nb\rc\n\nd\r")))
  (do ((line (read-line port) (read-line port))) ((eof-object? line) (newline))
    (write line)))
(let* ((port (open-input-string "#!fold-case A B")) (first (read port)))
  (show first (read port)))

(show (with-output-to-string (lambda () (printf "~a ~s~%" "x" "x") (format #t "~~")))
      (with-input-from-string "(1) 2" read)
      (format #f "~5a|~5d|~3,'0b|~x|~6,2f|~@d" 'ab 42 2 255 22/7 1)
      (map (lambda (get) (output-port? (get))) (list current-input-port current-error-port)))

(pretty-print
 '(define (count-leaves tree)
    (cond ((null? tree) 0)
          ((pair? tree) (+ (count-leaves (car tree)) (count-leaves (cdr tree))))
          (else 1))))

(let ((bytes (standard-output-port)))
  (display "in ")
  (put-bytevector bytes (string->utf8 "order"))
  (close-port bytes)
  (newline))
