;;; SRFI 26: specialising parameters without currying.
(define-library (srfi 26)
  (import (scheme base))
  (export cut cute)
  (begin
    (define-syntax cut
      (syntax-rules ()
        ((_ item ...) (specialize "each call" () () () item ...))))

    (define-syntax cute
      (syntax-rules ()
        ((_ item ...) (specialize "once" () () () item ...))))

    ;; Gathers the bindings made beforehand, the parameters and the call.
    (define-syntax specialize
      (syntax-rules (<> <...>)
        ((_ time bindings parameters call)
         (let bindings (lambda parameters call)))
        ((_ time bindings (parameter ...) (operand ...) <...>)
         (let bindings (lambda (parameter ... . rest) (apply operand ... rest))))
        ((_ time bindings (parameter ...) (operand ...) <> item ...)
         (specialize time bindings (parameter ... slot) (operand ... slot) item ...))
        ((_ "once" (binding ...) parameters (operand ...) expression item ...)
         (specialize "once" (binding ... (value expression)) parameters (operand ... value)
                     item ...))
        ((_ "each call" bindings parameters (operand ...) expression item ...)
         (specialize "each call" bindings parameters (operand ... expression) item ...))))))
