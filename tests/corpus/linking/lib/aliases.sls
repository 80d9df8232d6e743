(library (aliases) (export define-alias alias) (import (rnrs) (registry))
  (define-syntax define-alias
    (lambda (form)
      (syntax-case form ()
        ((_ key name) (begin (register! (syntax->datum #'key) #'name) #'(begin))))))
  (define-syntax alias
    (lambda (form)
      (syntax-case form ()
        ((_ key) (registered (syntax->datum #'key)))))))
