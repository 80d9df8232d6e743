(import (rnrs))

(display "Hello, world!")
(newline)
