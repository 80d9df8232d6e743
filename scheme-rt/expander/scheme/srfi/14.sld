;;; SRFI 14: character sets, over all of Unicode.
;;;
;;; A set is an inversion list: a vector of rising code points, at which membership begins and ends
;;; in turn. The standard sets answer from a predicate, and work out their lists only on demand.
(define-library (srfi 14)
  (import (scheme base)
          (scheme case-lambda)
          (scheme char)
          (only (rnrs lists) fold-left)
          (only (rnrs sorting) list-sort)
          (only (rnrs unicode) char-general-category char-title-case?)
          (srfi private))
  (export
   char-set? char-set= char-set<= char-set-hash
   char-set-cursor char-set-ref char-set-cursor-next end-of-char-set?
   char-set-fold char-set-unfold char-set-unfold! char-set-for-each char-set-map
   char-set-copy char-set list->char-set string->char-set list->char-set! string->char-set!
   char-set-filter ucs-range->char-set char-set-filter! ucs-range->char-set! ->char-set
   char-set->list char-set->string char-set-size char-set-count char-set-contains?
   char-set-every char-set-any
   char-set-adjoin char-set-delete char-set-adjoin! char-set-delete!
   char-set-complement char-set-union char-set-intersection char-set-difference char-set-xor
   char-set-diff+intersection char-set-complement! char-set-union! char-set-intersection!
   char-set-difference! char-set-xor! char-set-diff+intersection!
   char-set:lower-case char-set:upper-case char-set:title-case char-set:letter char-set:digit
   char-set:letter+digit char-set:graphic char-set:printing char-set:whitespace
   char-set:iso-control char-set:punctuation char-set:symbol char-set:hex-digit char-set:blank
   char-set:ascii char-set:empty char-set:full)
  (begin
    (define-record-type character-set
      (make-set bounds predicate)
      char-set?
      (bounds known-bounds set-known-bounds!)
      (predicate set-predicate))

    (define (bounds set)
      (unless (known-bounds set)
        (set-known-bounds! set (scan (set-predicate set))))
      (known-bounds set))

    ;; Outside these code points, Unicode has only unassigned and private-use characters.
    (define assigned (make-set '#(0 #xD800 #xE000 #x40000 #xE0000 #xE1000) #f))

    (define (scan member?)
      (bounds (char-set-filter member? assigned)))

    ;; Extends an inversion list, kept in reverse, by a code point that is not below any in it.
    (define (add-code code reversed)
      (cond ((or (null? reversed) (> code (car reversed))) (cons (+ code 1) (cons code reversed)))
            (else (cons (+ code 1) (cdr reversed)))))

    (define (reversed->set reversed)
      (make-set (list->vector (reverse reversed)) #f))

    ;; How many bounds are at or below the code point: an odd number for a member.
    (define (rank bounds code)
      (let search ((low 0) (high (vector-length bounds)))
        (if (= low high)
            low
            (let ((middle (quotient (+ low high) 2)))
              (if (<= (vector-ref bounds middle) code)
                  (search (+ middle 1) high)
                  (search low middle))))))

    (define (char-set-contains? set char)
      (if (set-predicate set)
          ((set-predicate set) char)
          (odd? (rank (bounds set) (char->integer char)))))

    ;; The set of code points for which keep? holds of their membership in a and in b.
    (define (combine keep? a b)
      (define beyond #x110001)
      (define (bound-at bounds i)
        (if (< i (vector-length bounds)) (vector-ref bounds i) beyond))
      (let ((a (bounds a)) (b (bounds b)))
        (let sweep ((i 0) (j 0) (inside? #f) (reversed '()))
          (let ((code (min (bound-at a i) (bound-at b j))))
            (if (= code beyond)
                (reversed->set reversed)
                (let* ((i (if (= code (bound-at a i)) (+ i 1) i))
                       (j (if (= code (bound-at b j)) (+ j 1) j))
                       (now? (keep? (odd? i) (odd? j))))
                  (sweep i j now? (if (eq? now? inside?) reversed (cons code reversed)))))))))

    (define (combine-all keep? initial sets)
      (fold-left (lambda (result set) (combine keep? result set)) initial sets))

    (define (char-set-union . sets)
      (combine-all (lambda (a b) (or a b)) char-set:empty sets))

    (define (char-set-intersection . sets)
      (combine-all (lambda (a b) (and a b)) char-set:full sets))

    (define (char-set-xor . sets)
      (combine-all (lambda (a b) (not (eq? a b))) char-set:empty sets))

    (define (char-set-difference set . sets)
      (combine-all (lambda (a b) (and a (not b))) set sets))

    (define (char-set-complement set)
      (char-set-difference char-set:full set))

    (define (char-set-diff+intersection set . sets)
      (let ((others (apply char-set-union sets)))
        (values (char-set-difference set others) (char-set-intersection set others))))

    (define (char-set-adjoin set . chars) (list->char-set chars set))
    (define (char-set-delete set . chars) (char-set-difference set (list->char-set chars)))

    (define (chained? related? sets)
      (or (null? sets)
          (null? (cdr sets))
          (and (related? (car sets) (cadr sets)) (chained? related? (cdr sets)))))

    (define (char-set= . sets)
      (chained? (lambda (a b) (equal? (bounds a) (bounds b))) sets))

    (define (char-set<= . sets)
      (chained? (lambda (a b) (char-set= (char-set-difference a b) char-set:empty)) sets))

    (define/optional (char-set-hash set (bound 0))
      (bounded (fold-left (lambda (hash code) (modulo (+ (* hash 65599) code) 4294967291))
                          0
                          (vector->list (bounds set)))
               bound))

    ;; A cursor is a member's code point, or #f at the end.
    (define (char-set-cursor set) (char-set-cursor-next set -1))
    (define (char-set-ref set cursor) (integer->char cursor))
    (define (end-of-char-set? cursor) (not cursor))

    (define (char-set-cursor-next set cursor)
      (let* ((bounds (bounds set))
             (i (rank bounds (+ cursor 1))))
        (cond ((odd? i) (+ cursor 1))
              ((< i (vector-length bounds)) (vector-ref bounds i))
              (else #f))))

    ;; Folds over each run of members, as its first code point and the one after its last.
    (define (fold-runs kons knil set)
      (let ((bounds (bounds set)))
        (do ((i 0 (+ i 2))
             (result knil (kons (vector-ref bounds i) (vector-ref bounds (+ i 1)) result)))
            ((= i (vector-length bounds)) result))))

    (define (char-set-fold kons knil set)
      (fold-runs (lambda (start end result)
                   (do ((code start (+ code 1))
                        (result result (kons (integer->char code) result)))
                       ((= code end) result)))
                 knil
                 set))

    (define (char-set-for-each f set)
      (char-set-fold (lambda (char result) (f char) result) (if #f #f) set))

    (define (char-set-map f set)
      (list->char-set (map f (char-set->list set))))

    (define (char-set-size set)
      (fold-runs (lambda (start end size) (+ size (- end start))) 0 set))

    (define (char-set-count wanted? set)
      (char-set-fold (lambda (char n) (if (wanted? char) (+ n 1) n)) 0 set))

    (define (char-set->list set) (reverse (char-set-fold cons '() set)))
    (define (char-set->string set) (list->string (char-set->list set)))

    ;; Tests members in turn, until a result's truth differs from that of the initial one.
    (define (quantify initial test set)
      (let loop ((cursor (char-set-cursor set)))
        (if cursor
            (let ((char (integer->char cursor))
                  (next (char-set-cursor-next set cursor)))
              (if next
                  (let ((result (test char)))
                    (if (eq? (not result) (not initial)) (loop next) result))
                  (test char)))
            initial)))

    (define (char-set-every test set) (quantify #t test set))
    (define (char-set-any test set) (quantify #f test set))

    (define/optional (list->char-set chars (base char-set:empty))
      (char-set-union base
                      (reversed->set (fold-left (lambda (reversed code) (add-code code reversed))
                                                '()
                                                (list-sort < (map char->integer chars))))))

    (define (char-set . chars) (list->char-set chars))

    (define (char-set-copy set) (make-set (known-bounds set) (set-predicate set)))

    (define/optional (string->char-set s (base char-set:empty))
      (list->char-set (string->list s) base))

    (define/optional (char-set-unfold stop? element next seed (base char-set:empty))
      (let loop ((seed seed) (chars '()))
        (if (stop? seed)
            (list->char-set chars base)
            (let ((char (element seed)))
              (loop (next seed) (cons char chars))))))

    (define/optional (char-set-filter wanted? set (base char-set:empty))
      (define (consider char reversed)
        (if (wanted? char) (add-code (char->integer char) reversed) reversed))
      (char-set-union base (reversed->set (char-set-fold consider '() set))))

    (define/optional (ucs-range->char-set start end (strict? #f) (base char-set:empty))
      (check-range 'ucs-range->char-set start end (if strict? #x110000 end))
      (let* ((end (min end #x110000))
             (range (reversed->set (if (< start end) (list end start) '()))))
        (char-set-union base (char-set-intersection range))))

    (define (->char-set x)
      (cond ((char-set? x) x)
            ((string? x) (string->char-set x))
            ((char? x) (char-set x))
            (else (assertion-violation '->char-set "not a character set, string or character" x))))

    ;; Sets never change, so the linear-update forms are the pure ones.
    (define char-set-unfold! char-set-unfold)
    (define list->char-set! list->char-set)
    (define string->char-set! string->char-set)
    (define char-set-filter! char-set-filter)
    (define ucs-range->char-set! ucs-range->char-set)
    (define char-set-adjoin! char-set-adjoin)
    (define char-set-delete! char-set-delete)
    (define char-set-complement! char-set-complement)
    (define char-set-union! char-set-union)
    (define char-set-intersection! char-set-intersection)
    (define char-set-difference! char-set-difference)
    (define char-set-xor! char-set-xor)
    (define char-set-diff+intersection! char-set-diff+intersection)

    (define-syntax in-category?
      (syntax-rules ()
        ((_ char category ...)
         (case (char-general-category char) ((category ...) #t) (else #f)))))

    (define (digit? char) (in-category? char Nd))
    (define (letter+digit? char) (or (char-alphabetic? char) (digit? char)))
    (define (punctuation? char) (in-category? char Pc Pd Ps Pe Pi Pf Po))
    (define (symbolic? char) (in-category? char Sm Sc Sk So))
    (define (graphic? char) (not (in-category? char Zs Zl Zp Cc Cf Cs Co Cn)))
    (define (printing? char) (or (graphic? char) (char-whitespace? char)))
    (define (blank? char) (or (char=? char #\tab) (in-category? char Zs)))

    (define char-set:lower-case (make-set #f char-lower-case?))
    (define char-set:upper-case (make-set #f char-upper-case?))
    (define char-set:title-case (make-set #f char-title-case?))
    (define char-set:letter (make-set #f char-alphabetic?))
    (define char-set:digit (make-set #f digit?))
    (define char-set:letter+digit (make-set #f letter+digit?))
    (define char-set:graphic (make-set #f graphic?))
    (define char-set:printing (make-set #f printing?))
    (define char-set:whitespace (make-set #f char-whitespace?))
    (define char-set:punctuation (make-set #f punctuation?))
    (define char-set:symbol (make-set #f symbolic?))
    (define char-set:blank (make-set #f blank?))
    (define char-set:iso-control (make-set '#(0 #x20 #x7F #xA0) #f))
    (define char-set:hex-digit (make-set '#(#x30 #x3A #x41 #x47 #x61 #x67) #f))
    (define char-set:ascii (make-set '#(0 #x80) #f))
    (define char-set:empty (make-set '#() #f))
    (define char-set:full (make-set '#(0 #xD800 #xE000 #x110000) #f))))
