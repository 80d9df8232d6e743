;; Lists the files in a folder that have the same contents as an earlier one.
(import (rnrs) (only (scm2rs) printf) (files))

(define originals (make-hashtable string-hash string=?))

(for-each (lambda (file)
            (let ((key (digest file)))
              (cond ((hashtable-ref originals key #f)
                     => (lambda (original) (printf "~a is a copy of ~a~%" file original)))
                    (else (hashtable-set! originals key file)))))
          (files-in (cadr (command-line))))
