;;; The parts of syntax-case that need no help from the expander.

(define-syntax with-syntax
  (syntax-rules ()
    ((_ ((pattern value)) body1 body2 ...)
     (syntax-case value ()
       (pattern (let () body1 body2 ...))))
    ((_ ((pattern value) ...) body1 body2 ...)
     (syntax-case (list value ...) ()
       ((pattern ...) (let () body1 body2 ...))))))

(define syntax-violation
  (case-lambda
    ((who message form) (syntax-violation who message form #f))
    ((who message form subform)
     (unless (or (not who) (symbol? who) (string? who))
       (assertion-violation 'syntax-violation "not a symbol, a string or #f" who))
     (unless (string? message)
       (assertion-violation 'syntax-violation "not a string" message))
     (let ((who (or who (%keyword-of form)))
           (details (condition (make-message-condition message)
                               (make-syntax-violation form subform))))
       (raise (if who (condition (make-who-condition who) details) details))))))

(define (%keyword-of form)
  (syntax-case form ()
    (name (identifier? #'name) (syntax->datum #'name))
    ((name . _) (identifier? #'name) (syntax->datum #'name))
    (_ #f)))

;; What syntax-rules and identifier-syntax mean where a procedure is wanted.

(define-syntax %syntax-rules-procedure
  (syntax-rules ()
    ((_ (literal ...) ((keyword . pattern) template) ...)
     (lambda (form)
       (syntax-case form (literal ...)
         ((_ . pattern) #'template) ...)))))

(define-syntax %identifier-syntax-procedure
  (syntax-rules (set!)
    ((_ template)
     (lambda (form)
       (syntax-case form ()
         ((_ . operands) #'(template . operands))
         (_ #'template))))
    ((_ (name reference) ((set! target pattern) assignment))
     (make-variable-transformer
      (lambda (form)
        (syntax-case form (set!)
          ((set! target pattern) #'assignment)
          ((name . operands) #'(reference . operands))
          (name #'reference)))))))
