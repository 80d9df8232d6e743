;; Hygiene where macros make macros, keep identifiers or take lists apart.
(import (rnrs))
(define (show label value)
  (display label) (display ": ") (write value) (newline))

(show "argument inside a generated template"
      (let ((x 1))
        (let-syntax ((outer (syntax-rules ()
                              ((_ y) (let-syntax ((inner (syntax-rules () ((_) (let ((x 2)) y)))))
                                       (inner))))))
          (outer x))))

(define-syntax kept
  (let ((name #'t))
    (lambda (form)
      (syntax-case form ()
        ((_ e) #`(let ((#,name 'macro)) (list t e)))))))
(show "identifier made before the use" (let ((t 'user)) (kept (kept t))))

(define-syntax shares-tail
  (syntax-rules ()
    ((_ () body) body)
    ((_ ((a v) (b w) ...) body) (let ((a v)) (shares-tail ((b w) ...) body)))
    ((_ other body) 'malformed)))
(show "repeated sublists" (list (shares-tail ((p 1) (q (+ p 1)) (r (* q 3))) (list p q r))
                                (shares-tail ((p 1) (q 2) (r)) p)))

(define-syntax swaps (syntax-rules () ((_ (a b) ...) '((b a) ... (a b) ...))))
(show "sublists rebuilt and kept" (swaps (1 2) (3 4)))

(define-syntax wrapped (let () (syntax-rules (in) ((_ x in (y ...)) '((x y) ...)))))
(show "syntax-rules as a procedure" (wrapped k in (1 2)))
(define-syntax seven (let () (identifier-syntax 7)))
(show "identifier-syntax as a procedure" (+ seven 1))

(show "unwrapped data stays unwrapped"
      (with-syntax ((items (list 1 2 3)) ((a b ...) #'(x y z)))
        (list (length #'items) (length #'(b ...)) (vector-length #'#(a b ...)))))
(show "nested quasisyntax" (syntax->datum #`(1 #`(2 #,(3 #,(+ 2 2))) #,@(list 5 6) . #,(+ 3 4))))
(show "several escapes" (let ((xs '(1 2))) `((unquote 0 0) (unquote-splicing xs xs) (unquote) end)))
(show "identifiers at run time"
      (let ((here #'here) (temporaries (generate-temporaries '(1 2))))
        (list (free-identifier=? (datum->syntax here 'car) #'car)
              (free-identifier=? (let ((car 1)) #'car) #'car)
              (bound-identifier=? (datum->syntax here 'x) #'x)
              (apply bound-identifier=? temporaries))))
(show "literals at run time"
      (map (lambda (form) (syntax-case form (else) ((else x) 'else) ((_ x) 'other)))
           (list #'(else 1) (let ((else 0)) #'(else 1)))))
