;;; The libraries of R6RS, in the order of the reports.

(standard-library (rnrs base)
  (version 6)
  (export
   define define-syntax quote lambda if set! cond case else => and or let let* letrec letrec*
   let-values let*-values begin quasiquote unquote unquote-splicing
   (rename r6rs:let-syntax let-syntax) (rename r6rs:letrec-syntax letrec-syntax) syntax-rules
   identifier-syntax _ ...
   eqv? eq? equal? procedure?
   number? complex? real? rational? integer? real-valued? rational-valued? integer-valued?
   exact? inexact? inexact exact = < > <= >= zero? positive? negative? odd? even? finite?
   infinite? nan? max min + * - / abs div-and-mod div mod div0-and-mod0 div0 mod0 gcd lcm
   numerator denominator floor ceiling truncate round rationalize exp log sin cos tan asin acos
   atan sqrt exact-integer-sqrt expt make-rectangular make-polar real-part imag-part magnitude
   angle number->string string->number
   not boolean? boolean=?
   pair? cons car cdr caar cadr cdar cddr caaar caadr cadar caddr cdaar cdadr cddar cdddr caaaar
   caaadr caadar caaddr cadaar cadadr caddar cadddr cdaaar cdaadr cdadar cdaddr cddaar cddadr
   cdddar cddddr null? list? list length append reverse list-tail list-ref (rename r6rs:map map)
   (rename r6rs:for-each for-each)
   symbol? symbol->string symbol=? string->symbol
   char? char->integer integer->char char=? char<? char>? char<=? char>=?
   string? make-string string string-length string-ref string=? string<? string>? string<=?
   string>=? substring string-append string->list list->string
   (rename r6rs:string-for-each string-for-each) string-copy
   vector? make-vector vector vector-length vector-ref vector-set! vector->list list->vector
   vector-fill! (rename r6rs:vector-map vector-map)
   (rename r6rs:vector-for-each vector-for-each)
   (rename r6rs:error error) assertion-violation assert
   apply call-with-current-continuation call/cc values call-with-values dynamic-wind))

(standard-library (rnrs unicode)
  (version 6)
  (export
   char-upcase char-downcase char-titlecase char-foldcase char-ci=? char-ci<? char-ci>?
   char-ci<=? char-ci>=? char-alphabetic? (rename r6rs:char-numeric? char-numeric?)
   char-whitespace? char-upper-case? char-lower-case? char-title-case? char-general-category
   string-upcase string-downcase string-titlecase string-foldcase string-ci=? string-ci<?
   string-ci>? string-ci<=? string-ci>=? string-normalize-nfd string-normalize-nfkd
   string-normalize-nfc string-normalize-nfkc))

(standard-library (rnrs bytevectors)
  (version 6)
  (export
   endianness native-endianness bytevector? make-bytevector bytevector-length bytevector=?
   bytevector-fill! (rename r6rs:bytevector-copy! bytevector-copy!) bytevector-copy
   bytevector-u8-ref bytevector-s8-ref bytevector-u8-set! bytevector-s8-set! bytevector->u8-list
   u8-list->bytevector
   bytevector-uint-ref bytevector-sint-ref bytevector-uint-set! bytevector-sint-set!
   bytevector->uint-list bytevector->sint-list uint-list->bytevector sint-list->bytevector
   bytevector-u16-ref bytevector-u16-set! bytevector-u16-native-ref bytevector-u16-native-set!
   bytevector-s16-ref bytevector-s16-set! bytevector-s16-native-ref bytevector-s16-native-set!
   bytevector-u32-ref bytevector-u32-set! bytevector-u32-native-ref bytevector-u32-native-set!
   bytevector-s32-ref bytevector-s32-set! bytevector-s32-native-ref bytevector-s32-native-set!
   bytevector-u64-ref bytevector-u64-set! bytevector-u64-native-ref bytevector-u64-native-set!
   bytevector-s64-ref bytevector-s64-set! bytevector-s64-native-ref bytevector-s64-native-set!
   bytevector-ieee-single-ref bytevector-ieee-single-set! bytevector-ieee-single-native-ref
   bytevector-ieee-single-native-set! bytevector-ieee-double-ref bytevector-ieee-double-set!
   bytevector-ieee-double-native-ref bytevector-ieee-double-native-set!
   string->utf8 string->utf16 string->utf32 utf8->string utf16->string utf32->string))

(standard-library (rnrs lists)
  (version 6)
  (export
   find for-all exists filter partition fold-left fold-right remp remove remv remq memp member
   memv memq assp assoc assv assq cons*))

(standard-library (rnrs sorting)
  (version 6)
  (export list-sort vector-sort vector-sort!))

(standard-library (rnrs control)
  (version 6)
  (export when unless do case-lambda))

(standard-library (rnrs records syntactic)
  (version 6)
  (export
   (rename r6rs:define-record-type define-record-type) fields mutable immutable parent protocol
   sealed opaque nongenerative parent-rtd record-type-descriptor record-constructor-descriptor))

(standard-library (rnrs records procedural)
  (version 6)
  (export
   make-record-type-descriptor record-type-descriptor? make-record-constructor-descriptor
   record-constructor record-predicate record-accessor record-mutator))

(standard-library (rnrs records inspection)
  (version 6)
  (export
   record? record-rtd record-type-name record-type-parent record-type-uid
   record-type-generative? record-type-sealed? record-type-opaque? record-type-field-names
   record-field-mutable?))

(standard-library (rnrs exceptions)
  (version 6)
  (export with-exception-handler guard => else raise raise-continuable))

(standard-library (rnrs conditions)
  (version 6)
  (export
   &condition condition simple-conditions condition? condition-predicate condition-accessor
   define-condition-type
   &message make-message-condition message-condition? condition-message
   &warning make-warning warning?
   &serious make-serious-condition serious-condition?
   &error make-error error?
   &violation make-violation violation?
   &assertion make-assertion-violation assertion-violation?
   &irritants make-irritants-condition irritants-condition? condition-irritants
   &who make-who-condition who-condition? condition-who
   &non-continuable make-non-continuable-violation non-continuable-violation?
   &implementation-restriction make-implementation-restriction-violation
   implementation-restriction-violation?
   &lexical make-lexical-violation lexical-violation?
   &syntax make-syntax-violation syntax-violation? syntax-violation-form
   syntax-violation-subform
   &undefined make-undefined-violation undefined-violation?))

(standard-library (rnrs io ports)
  (version 6)
  (export
   &i/o make-i/o-error i/o-error? &i/o-read make-i/o-read-error i/o-read-error? &i/o-write
   make-i/o-write-error i/o-write-error? &i/o-invalid-position make-i/o-invalid-position-error
   i/o-invalid-position-error? i/o-error-position &i/o-filename make-i/o-filename-error
   i/o-filename-error? i/o-error-filename &i/o-file-protection make-i/o-file-protection-error
   i/o-file-protection-error? &i/o-file-is-read-only make-i/o-file-is-read-only-error
   i/o-file-is-read-only-error? &i/o-file-already-exists make-i/o-file-already-exists-error
   i/o-file-already-exists-error? &i/o-file-does-not-exist make-i/o-file-does-not-exist-error
   i/o-file-does-not-exist-error? &i/o-port make-i/o-port-error i/o-port-error? i/o-error-port
   file-options buffer-mode buffer-mode? latin-1-codec utf-8-codec utf-16-codec eol-style
   native-eol-style &i/o-decoding make-i/o-decoding-error i/o-decoding-error? &i/o-encoding
   make-i/o-encoding-error i/o-encoding-error? i/o-encoding-error-char error-handling-mode
   make-transcoder native-transcoder transcoder-codec transcoder-eol-style
   transcoder-error-handling-mode bytevector->string string->bytevector
   eof-object eof-object? port? port-transcoder textual-port? binary-port? transcoded-port
   port-has-port-position? port-position port-has-set-port-position!? set-port-position!
   close-port call-with-port
   input-port? port-eof? open-file-input-port open-bytevector-input-port open-string-input-port
   standard-input-port current-input-port make-custom-binary-input-port
   make-custom-textual-input-port get-u8 lookahead-u8 get-bytevector-n get-bytevector-n!
   get-bytevector-some get-bytevector-all get-char lookahead-char get-string-n get-string-n!
   get-string-all get-line get-datum
   output-port? flush-output-port output-port-buffer-mode open-file-output-port
   open-bytevector-output-port call-with-bytevector-output-port open-string-output-port
   call-with-string-output-port standard-output-port standard-error-port current-output-port
   current-error-port make-custom-binary-output-port make-custom-textual-output-port put-u8
   put-bytevector put-char put-string put-datum
   open-file-input/output-port make-custom-binary-input/output-port
   make-custom-textual-input/output-port))

(standard-library (rnrs io simple)
  (version 6)
  (export
   &i/o make-i/o-error i/o-error? &i/o-read make-i/o-read-error i/o-read-error? &i/o-write
   make-i/o-write-error i/o-write-error? &i/o-invalid-position make-i/o-invalid-position-error
   i/o-invalid-position-error? i/o-error-position &i/o-filename make-i/o-filename-error
   i/o-filename-error? i/o-error-filename &i/o-file-protection make-i/o-file-protection-error
   i/o-file-protection-error? &i/o-file-is-read-only make-i/o-file-is-read-only-error
   i/o-file-is-read-only-error? &i/o-file-already-exists make-i/o-file-already-exists-error
   i/o-file-already-exists-error? &i/o-file-does-not-exist make-i/o-file-does-not-exist-error
   i/o-file-does-not-exist-error? &i/o-port make-i/o-port-error i/o-port-error? i/o-error-port
   eof-object eof-object? call-with-input-file
   (rename r6rs:call-with-output-file call-with-output-file) input-port? output-port?
   current-input-port current-output-port current-error-port with-input-from-file
   (rename r6rs:with-output-to-file with-output-to-file) open-input-file
   (rename r6rs:open-output-file open-output-file) close-input-port close-output-port
   read-char peek-char read write-char newline (rename r6rs:display display)
   (rename r6rs:write write)))

(standard-library (rnrs files)
  (version 6)
  (export
   &i/o make-i/o-error i/o-error? &i/o-read make-i/o-read-error i/o-read-error? &i/o-write
   make-i/o-write-error i/o-write-error? &i/o-invalid-position make-i/o-invalid-position-error
   i/o-invalid-position-error? i/o-error-position &i/o-filename make-i/o-filename-error
   i/o-filename-error? i/o-error-filename &i/o-file-protection make-i/o-file-protection-error
   i/o-file-protection-error? &i/o-file-is-read-only make-i/o-file-is-read-only-error
   i/o-file-is-read-only-error? &i/o-file-already-exists make-i/o-file-already-exists-error
   i/o-file-already-exists-error? &i/o-file-does-not-exist make-i/o-file-does-not-exist-error
   i/o-file-does-not-exist-error? &i/o-port make-i/o-port-error i/o-port-error? i/o-error-port
   file-exists? delete-file))

(standard-library (rnrs programs)
  (version 6)
  (export command-line exit))

(standard-library (rnrs arithmetic fixnums)
  (version 6)
  (export
   fixnum? fixnum-width least-fixnum greatest-fixnum fx=? fx>? fx<? fx>=? fx<=? fxzero?
   fxpositive? fxnegative? fxodd? fxeven? fxmax fxmin fx+ fx* fx- fxdiv-and-mod fxdiv fxmod
   fxdiv0-and-mod0 fxdiv0 fxmod0 fx+/carry fx-/carry fx*/carry fxnot fxand fxior fxxor fxif
   fxbit-count fxlength fxfirst-bit-set fxbit-set? fxcopy-bit fxbit-field fxcopy-bit-field
   fxarithmetic-shift fxarithmetic-shift-left fxarithmetic-shift-right fxrotate-bit-field
   fxreverse-bit-field))

(standard-library (rnrs arithmetic flonums)
  (version 6)
  (export
   flonum? real->flonum fl=? fl<? fl<=? fl>? fl>=? flinteger? flzero? flpositive? flnegative?
   flodd? fleven? flfinite? flinfinite? flnan? flmax flmin fl+ fl* fl- fl/ flabs fldiv-and-mod
   fldiv flmod fldiv0-and-mod0 fldiv0 flmod0 flnumerator fldenominator flfloor flceiling
   fltruncate flround flexp fllog flsin flcos fltan flasin flacos flatan flsqrt flexpt
   fixnum->flonum
   &no-infinities make-no-infinities-violation no-infinities-violation? &no-nans
   make-no-nans-violation no-nans-violation?))

(standard-library (rnrs arithmetic bitwise)
  (version 6)
  (export
   bitwise-not bitwise-and bitwise-ior bitwise-xor bitwise-if bitwise-bit-count bitwise-length
   bitwise-first-bit-set bitwise-bit-set? bitwise-copy-bit bitwise-bit-field
   bitwise-copy-bit-field bitwise-arithmetic-shift bitwise-arithmetic-shift-left
   bitwise-arithmetic-shift-right bitwise-rotate-bit-field bitwise-reverse-bit-field))

(standard-library (rnrs syntax-case)
  (version 6)
  (export
   make-variable-transformer syntax-case _ ... syntax identifier? bound-identifier=?
   free-identifier=? syntax->datum datum->syntax generate-temporaries with-syntax quasisyntax
   unsyntax unsyntax-splicing syntax-violation))

(standard-library (rnrs hashtables)
  (version 6)
  (export
   make-eq-hashtable make-eqv-hashtable make-hashtable hashtable? hashtable-size hashtable-ref
   hashtable-set! hashtable-delete! hashtable-contains? hashtable-update! hashtable-copy
   hashtable-clear! hashtable-keys hashtable-entries hashtable-equivalence-function
   hashtable-hash-function hashtable-mutable? equal-hash string-hash string-ci-hash symbol-hash))

(standard-library (rnrs enums)
  (version 6)
  (export
   make-enumeration enum-set-universe enum-set-indexer enum-set-constructor enum-set->list
   enum-set-member? enum-set-subset? enum-set=? enum-set-union enum-set-intersection
   enum-set-difference enum-set-complement enum-set-projection define-enumeration))

(standard-library (rnrs)
  (version 6)
  (include-exports
   (rnrs base) (rnrs unicode) (rnrs bytevectors) (rnrs lists) (rnrs sorting) (rnrs control)
   (rnrs records syntactic) (rnrs records procedural) (rnrs records inspection)
   (rnrs exceptions) (rnrs conditions) (rnrs io ports) (rnrs io simple) (rnrs files)
   (rnrs programs) (rnrs arithmetic fixnums) (rnrs arithmetic flonums) (rnrs arithmetic bitwise)
   (rnrs syntax-case) (rnrs hashtables) (rnrs enums)))

(standard-library (rnrs eval)
  (version 6)
  (export eval environment))

(standard-library (rnrs mutable-pairs)
  (version 6)
  (export set-car! set-cdr!))

(standard-library (rnrs mutable-strings)
  (version 6)
  (export string-set! string-fill!))

(standard-library (rnrs r5rs)
  (version 6)
  (export
   exact->inexact inexact->exact quotient remainder modulo delay (rename r6rs:force force)
   null-environment scheme-report-environment))
