;;; Enumerations. A set is a universe and an integer with a bit for each member's index.

(define-record-type %universe
  (%make-universe symbols indexes)
  %universe?
  (symbols %universe-symbols)
  (indexes %universe-indexes))

(define-record-type %enum-set
  (%make-enum-set universe bits)
  %enum-set?
  (universe %enum-set-universe)
  (bits %enum-set-bits))

(define (%universe-of who set)
  (if (%enum-set? set) (%enum-set-universe set) (%wrong-type who "an enum set" set)))

(define (%check-symbol who symbol)
  (unless (symbol? symbol) (%wrong-type who "a symbol" symbol)))

(define (%enum-index who universe symbol)
  (%check-symbol who symbol)
  (hashtable-ref (%universe-indexes universe) symbol #f))

(define (%full-set universe)
  (let ((size (vector-length (%universe-symbols universe))))
    (%make-enum-set universe (- (bitwise-arithmetic-shift-left 1 size) 1))))

(define (make-enumeration symbols)
  (let ((indexes (make-eq-hashtable)))
    (%with-list 'make-enumeration symbols
      (r7rs:for-each (lambda (symbol)
                       (%check-symbol 'make-enumeration symbol)
                       (unless (hashtable-contains? indexes symbol)
                         (hashtable-set! indexes symbol (hashtable-size indexes))))
                     symbols))
    ;; A hashtable lists its keys in the order of insertion.
    (%full-set (%make-universe (hashtable-keys indexes) indexes))))

(define (enum-set-universe set)
  (%full-set (%universe-of 'enum-set-universe set)))

(define (enum-set-indexer set)
  (let ((universe (%universe-of 'enum-set-indexer set)))
    (lambda (symbol) (%enum-index 'enum-set-indexer universe symbol))))

(define (%symbols->enum-set who universe symbols)
  (define (add bits symbol)
    (let ((index (or (%enum-index who universe symbol)
                     (assertion-violation who "not in the universe" symbol))))
      (bitwise-ior bits (bitwise-arithmetic-shift-left 1 index))))
  (%with-list who symbols (%make-enum-set universe (fold-left add 0 symbols))))

(define (enum-set-constructor set)
  (let ((universe (%universe-of 'enum-set-constructor set)))
    (lambda (symbols) (%symbols->enum-set 'enum-set-constructor universe symbols))))

(define (enum-set->list set)
  (let ((symbols (%universe-symbols (%universe-of 'enum-set->list set))))
    (do ((i (- (vector-length symbols) 1) (- i 1))
         (members '() (if (bitwise-bit-set? (%enum-set-bits set) i)
                          (cons (vector-ref symbols i) members)
                          members)))
        ((< i 0) members))))

(define (enum-set-member? symbol set)
  (let ((index (%enum-index 'enum-set-member? (%universe-of 'enum-set-member? set) symbol)))
    (and index (bitwise-bit-set? (%enum-set-bits set) index))))

(define (%enum-subset? who a b)
  (define (within? a b)
    (for-all (lambda (symbol) (enum-set-member? symbol b)) (enum-set->list a)))
  (and (within? (%full-set (%universe-of who a)) (%full-set (%universe-of who b)))
       (within? a b)))

(define (enum-set-subset? a b)
  (%enum-subset? 'enum-set-subset? a b))

(define (enum-set=? a b)
  (and (%enum-subset? 'enum-set=? a b) (%enum-subset? 'enum-set=? b a)))

(define (%combine-enum-sets who combine a b)
  (let ((universe (%universe-of who a)))
    (unless (eq? universe (%universe-of who b))
      (assertion-violation who "the sets are of different enumerations" a b))
    (%make-enum-set universe (combine (%enum-set-bits a) (%enum-set-bits b)))))

(define (enum-set-union a b)
  (%combine-enum-sets 'enum-set-union bitwise-ior a b))

(define (enum-set-intersection a b)
  (%combine-enum-sets 'enum-set-intersection bitwise-and a b))

(define (enum-set-difference a b)
  (%combine-enum-sets 'enum-set-difference (lambda (a b) (bitwise-and a (bitwise-not b))) a b))

(define (enum-set-complement set)
  (enum-set-difference (%full-set (%universe-of 'enum-set-complement set)) set))

(define (enum-set-projection set onto)
  (let* ((who 'enum-set-projection)
         (universe (%universe-of who onto)))
    (%symbols->enum-set
     who
     universe
     (filter (lambda (symbol) (%enum-index who universe symbol)) (enum-set->list set)))))

(define-syntax define-enumeration
  (syntax-rules ()
    ((_ type-name (symbol ...) constructor)
     (begin
       (define make-set (enum-set-constructor (make-enumeration '(symbol ...))))
       (define-syntax type-name
         (syntax-rules ()
           ((_ name) (%one-of type-name (symbol ...) name))))
       (define-syntax constructor
         (syntax-rules ()
           ((_ name (... ...)) (make-set (list (type-name name) (... ...))))))))))

;; Quotes `name` after checking its spelling, whatever it is bound to.
(define-syntax %one-of
  (lambda (form)
    (syntax-case form ()
      ((_ who symbols name)
       (if (memq (syntax->datum #'name) (syntax->datum #'symbols))
           #''name
           (syntax-violation (syntax->datum #'who) "not in the enumeration" #'name))))))

(define-syntax endianness
  (syntax-rules ()
    ((_ name) (%one-of endianness (big little) name))))
