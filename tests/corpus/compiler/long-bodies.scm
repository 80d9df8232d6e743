;; Procedures so long that their variables are packed, and they are cut into pieces.
(import (rnrs))

;; (chain count step first (name) body) binds `count` variables, each `step` of the one before,
;; and gives `body` a list of them all.
(define-syntax chain
  (lambda (form)
    (syntax-case form ()
      ((_ count step first (all) body)
       (let ((names (generate-temporaries (vector->list (make-vector (syntax->datum #'count))))))
         (with-syntax (((name ...) names)
                       ((before ...) (cons #'first (reverse (cdr (reverse names))))))
           #'(let* ((name (step before)) ... (all (list name ...))) body)))))))

(define again #f)
(define (step n)
  (if (eqv? n 300) (call/cc (lambda (k) (set! again k) 301)) (+ n 1)))

(define (long step) (chain 620 step 0 (all) (list (length all) (apply + all))))
(define (mixed step x)
  (let ((half (/ x 2.0)) (small? (< x 10)))
    (chain 60 (lambda (n) (if (odd? n) (step n) (+ n 1))) 0 (all) (list half small? (apply + all)))))

(write (map mixed (list step step) '(3 30)))
(newline)
(write (long (car (list step long))))
(newline)
(when again
  (let ((k again))
    (set! again #f)
    (k 1301)))
