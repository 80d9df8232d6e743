;;; Derived forms that are too rare to be worth writing in the expander itself.

(define-syntax with-syntax
  (syntax-rules ()
    ((_ ((pattern expression) ...) body1 body2 ...)
     (syntax-case (list expression ...) ()
       ((pattern ...) (let () body1 body2 ...))))))
