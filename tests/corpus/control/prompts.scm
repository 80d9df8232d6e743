;; Prompts, aborts and composable continuations, among winds, parameters and handlers.
(import (scheme base) (scheme write) (scm2rs control))
(define (show label value)
  (display label) (display ": ") (write value) (newline))
(define-syntax message-of
  (syntax-rules ()
    ((_ e) (guard (c ((error-object? c) (error-object-message c)) (else (list 'raised c))) e))))
(define trail '())
(define (note! x) (set! trail (cons x trail)))
(define (traced value)
  (let ((t (reverse trail))) (set! trail '()) (list value t)))
(define (wound name thunk)
  (dynamic-wind (lambda () (note! (list 'in name))) thunk (lambda () (note! (list 'out name)))))
(define outer (make-continuation-prompt-tag 'outer))
(define inner (make-continuation-prompt-tag))
(define p (make-parameter 'top))

(show "reset alone" (reset 1 2))
(show "shift drops" (+ 1 (reset (* 2 (shift k 5)))))
(show "shift twice" (+ 1 (reset (* 2 (shift k (k (k 5)))))))
(show "shift under its own k" (reset (cons 'a (shift k (cons 'b (shift j (k (j '()))))))))
(show "choices" (reset (let* ((x (shift k (append (k 1) (k 2)))) (y (shift k (append (k 10) (k 20)))))
                         (list (+ x y)))))
(show "values" (call-with-values (lambda () (reset (shift k (k 1 2 3)))) list))
(show "tags" (reset-at outer (list 1 (reset-at inner (list 2 (shift-at outer k (list (k 3) (k 4))))))))
(show "inside map" (reset (map (lambda (x) (if (= x 2) (shift k (list (k 'a) (k 'b))) x)) '(1 2 3))))

(show "abort" (call-with-continuation-prompt
               (lambda () (+ 1 (abort-current-continuation outer 1 2 3))) outer list))
(show "abort with no values"
      (call-with-continuation-prompt (lambda () (abort-current-continuation outer)) outer list))
(show "default handler"
      (call-with-continuation-prompt
       (lambda ()
         (abort-current-continuation outer (lambda () (continuation-prompt-available? outer))))
       outer))
(show "available" (list (continuation-prompt-available? outer) (continuation-prompt-tag? inner)))
(show "composable has no prompt"
      (let ((k (call-with-continuation-prompt
                (lambda ()
                  (call-with-composable-continuation (lambda (k) (abort-current-continuation inner k)) inner)
                  (continuation-prompt-available? inner))
                inner values)))
        (k #f)))
(show "capture goes on" (reset (+ 1 (call-with-composable-continuation (lambda (k) (k (k 1)))))))

(show "abort unwinds"
      (traced (wound 'a (lambda ()
                          (call-with-continuation-prompt
                           (lambda () (wound 'b (lambda () (abort-current-continuation outer 'x))))
                           outer
                           (lambda (x) (note! 'handler) x))))))
(show "composing rewinds"
      (traced (reset (wound 'a (lambda () (shift k (wound 'b (lambda () (list (k 1) (k 2))))))))))
(show "parameters go with the frames"
      (let ((k (reset (parameterize ((p 'inside)) (shift k k) (p)))))
        (list (p) (parameterize ((p 'caller)) (k #f)))))
(show "the others come from the caller"
      (let ((k (parameterize ((p 'old)) (reset (shift k k) (p)))))
        (parameterize ((p 'caller)) (k #f))))
(show "the body of shift is outside" (reset (parameterize ((p 'inside)) (shift k (p)))))
(show "guard inside"
      (let ((k (reset (guard (c (#t (list 'caught c))) (raise (shift k k))))))
        (list (k 1) (k 2))))
(show "guard outside"
      (let ((k (reset (raise (shift k k)))))
        (guard (c (#t (list 'caller c))) (k 1))))
(show "escape inside"
      (let ((k (reset (+ 1 (call/cc (lambda (out) (+ 100 (out (shift k k)))))))))
        (list (k 1) (k 2))))
(show "call/cc leaves a prompt" (traced (call/cc (lambda (out) (reset (wound 'a (lambda () (out 7))))))))

(define (walk tree)
  (cond ((pair? tree) (walk (car tree)) (walk (cdr tree)))
        ((not (null? tree)) (shift k (cons tree k)))))
(show "generator"
      (let loop ((step (reset (walk '((1 2) (3 (4)) 5)) #f)))
        (if step (cons (car step) (loop ((cdr step) #f))) '())))
(show "deep segment"
      (reset (let loop ((n 20000)) (if (= n 0) (shift k (+ (k 0) (k 1))) (+ 1 (loop (- n 1)))))))
(show "many prompts"
      (reset-at outer
        (let loop ((n 5000)) (if (= n 0) (shift-at outer k (k (k 0))) (+ 1 (reset (loop (- n 1))))))))

;; The continuation is called inside its own guard. Its copy leaves that guard, and then raises.
(define (twice-inside wrap)
  (call-with-continuation-prompt
    (lambda ()
      (let ((x (guard (e (else (list 'caught e)))
                 (wrap (lambda () (call-with-composable-continuation (lambda (k) (k 'copy)) outer))))))
        (note! x)
        (if (eq? x 'copy) (raise 'late) x)))
    outer))
(show "guard of the outer copy" (traced (twice-inside (lambda (thunk) (thunk)))))
(show "and through a prompt and a wind"
      (traced (twice-inside (lambda (thunk) (wound 'w (lambda () (reset (thunk))))))))
;; Two calls of one continuation are nested, and the inner one has been captured since.
(show "abort past a sibling's copy"
      (let ((k (reset (let ((action (shift k k))) (list (car action) ((cdr action)))))))
        (define (second)
          (shift again (again #f))
          (wound 'w (lambda () (abort-current-continuation outer 'aborted))))
        (k (cons 'first
                 (lambda ()
                   (traced (call-with-continuation-prompt (lambda () (k (cons 'second second))) outer values)))))))

(show "no prompt" (message-of (shift k 1)))
(show "not a tag" (message-of (abort-current-continuation 'outer 1)))
(show "not a thunk" (message-of (reset (abort-current-continuation (default-continuation-prompt-tag) 1))))
