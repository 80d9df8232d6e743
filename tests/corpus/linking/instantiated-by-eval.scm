;; The whole of a compiled library's body runs before the interpreted code that needs it.
(import (rnrs) (rnrs eval))

(write (eval '(list total) (environment '(only (rnrs) list) '(busy-body))))
(newline)
