(define-record-type queue
  (queue-of front back)
  queue?
  (front front set-front!)
  (back back set-back!))

;; A queue with nothing in it.
(define (make-queue) (queue-of '() '()))

(define (queue-empty? q)
  (and (null? (front q)) (null? (back q))))

(define (enqueue! q item)
  (set-back! q (cons item (back q))))

(define (dequeue! q)
  (when (null? (front q))
    (set-front! q (reverse (back q)))
    (set-back! q '()))
  (let ((item (car (front q))))
    (set-front! q (cdr (front q)))
    item))
