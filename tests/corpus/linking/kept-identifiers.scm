;; An identifier that a transformer keeps from one use means, in a later one, what it meant where
;; it was written, unless the later output binds it.
(import (rnrs) (rnrs eval) (show) (op-table) (prefix (op-doubling) d:) (aliases))
(define-syntax memory
  (let ((kept #f))
    (lambda (form)
      (syntax-case form (keep bind define same?)
        ((_ keep e) (begin (set! kept #'e) #'(begin)))
        ((_ bind value body) #`(let ((#,kept value)) (list #,kept body)))
        ((_ define value) #`(define #,kept value))
        ((_ same? name) (free-identifier=? kept #'name))
        ((_) kept)))))
(define colour 'outer)
(define (double n) 'the-programs)

(show "shadowed at the later use" (let () (memory keep colour) (let ((colour 'inner)) (memory))))
(show "a whole form"
      (let ((size 1)) (memory keep (list colour size)) (let ((list vector) (size 2)) (memory))))
(show "bound by the later output" (let () (memory keep colour) (memory bind 'bound colour)))
(show "defined by the later output" (let () (memory keep colour) (let () (memory define 'own) colour)))
(show "compared"
      (let () (memory keep colour) (list (memory same? colour) (let ((colour 0)) (memory same? colour)))))
(show "out of its scope"
      (list (let ((x 1)) (memory keep x) x) (let ((x 2)) (memory))))
(show "from another library" (operator 4))
(show "through eval" (eval '(operator 5) (environment '(op-table))))

(define-alias hue colour)
(show "in a library's table" (let ((colour 'inner)) (alias hue)))
(show "in that table, through eval" (eval '(alias hue) (environment '(aliases))))
