;; A child with no protocol passes its first arguments to its parent's protocol.
(import (rnrs))

(define-record-type square
  (fields side area)
  (protocol (lambda (new) (lambda (side) (new side (* side side))))))

(define-record-type tile (parent square) (fields colour))

(let ((tile (make-tile 3 'red)))
  (write (list (square-side tile) (square-area tile) (tile-colour tile)))
  (newline))
