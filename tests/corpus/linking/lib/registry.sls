(library (registry) (export register! registered) (import (rnrs))
  (define table (make-eq-hashtable))
  (define (register! key identifier) (hashtable-set! table key identifier))
  (define (registered key) (hashtable-ref table key #f)))
