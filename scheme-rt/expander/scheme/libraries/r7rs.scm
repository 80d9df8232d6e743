;;; The libraries of R7RS-small, each with its names in the order of the report.

(standard-library (scheme base)
  (export
   quote lambda if set! include include-ci cond case else => and or when unless cond-expand let
   let* letrec letrec* let-values let*-values begin do make-parameter parameterize guard
   quasiquote unquote unquote-splicing (rename r7rs:let-syntax let-syntax)
   (rename r7rs:letrec-syntax letrec-syntax) syntax-rules _ ... syntax-error define
   define-values define-syntax (rename r7rs:define-record-type define-record-type)
   eqv? eq? equal?
   number? complex? real? rational? integer? exact? inexact? exact-integer? = < > <= >= zero?
   positive? negative? odd? even? max min + * - / abs floor/ floor-quotient floor-remainder
   truncate/ truncate-quotient truncate-remainder quotient remainder modulo gcd lcm numerator
   denominator floor ceiling truncate round rationalize square exact-integer-sqrt expt inexact
   exact number->string string->number
   not boolean? boolean=?
   pair? cons car cdr set-car! set-cdr! caar cadr cdar cddr null? list? make-list list length
   append reverse list-tail list-ref list-set! memq memv member assq assv assoc list-copy
   symbol? symbol=? symbol->string string->symbol
   char? char=? char<? char>? char<=? char>=? char->integer integer->char
   string? make-string string string-length string-ref string-set! string=? string<? string>?
   string<=? string>=? substring string-append string->list list->string string-copy
   string-copy! string-fill!
   vector? make-vector vector vector-length vector-ref vector-set! vector->list list->vector
   vector->string string->vector vector-copy vector-copy! vector-append vector-fill!
   bytevector? make-bytevector bytevector bytevector-length bytevector-u8-ref bytevector-u8-set!
   bytevector-copy (rename r7rs:bytevector-copy! bytevector-copy!) bytevector-append
   utf8->string string->utf8
   procedure? apply (rename r7rs:map map) string-map (rename r7rs:vector-map vector-map)
   (rename r7rs:for-each for-each) (rename r7rs:string-for-each string-for-each)
   (rename r7rs:vector-for-each vector-for-each) call-with-current-continuation call/cc values
   call-with-values dynamic-wind
   with-exception-handler raise raise-continuable (rename r7rs:error error) error-object?
   error-object-message error-object-irritants read-error? file-error?
   call-with-port input-port? output-port? textual-port? binary-port? port? input-port-open?
   output-port-open? current-input-port current-output-port current-error-port close-port
   close-input-port close-output-port open-input-string open-output-string get-output-string
   open-input-bytevector open-output-bytevector get-output-bytevector read-char peek-char
   read-line eof-object? eof-object char-ready? read-string read-u8 peek-u8 u8-ready?
   read-bytevector read-bytevector! newline write-char write-string write-u8 write-bytevector
   flush-output-port
   features))

(standard-library (scheme case-lambda)
  (export case-lambda))

(standard-library (scheme char)
  (export
   char-ci=? char-ci<? char-ci>? char-ci<=? char-ci>=? char-alphabetic?
   (rename r7rs:char-numeric? char-numeric?) char-whitespace? char-upper-case? char-lower-case?
   digit-value char-upcase char-downcase char-foldcase
   string-ci=? string-ci<? string-ci>? string-ci<=? string-ci>=? string-upcase string-downcase
   string-foldcase))

(standard-library (scheme complex)
  (export make-rectangular make-polar real-part imag-part magnitude angle))

(standard-library (scheme cxr)
  (export
   caaar caadr cadar caddr cdaar cdadr cddar cdddr caaaar caaadr caadar caaddr cadaar cadadr
   caddar cadddr cdaaar cdaadr cdadar cdaddr cddaar cddadr cdddar cddddr))

(standard-library (scheme eval)
  (export environment eval))

(standard-library (scheme file)
  (export
   call-with-input-file (rename r7rs:call-with-output-file call-with-output-file)
   with-input-from-file (rename r7rs:with-output-to-file with-output-to-file)
   open-input-file open-binary-input-file (rename r7rs:open-output-file open-output-file)
   open-binary-output-file file-exists?
   delete-file))

(standard-library (scheme inexact)
  (export finite? infinite? nan? exp log sin cos tan asin acos atan sqrt))

(standard-library (scheme lazy)
  (export delay delay-force (rename r7rs:force force) promise? make-promise))

(standard-library (scheme load)
  (export load))

(standard-library (scheme process-context)
  (export command-line exit emergency-exit get-environment-variable get-environment-variables))

(standard-library (scheme read)
  (export read))

(standard-library (scheme repl)
  (export interaction-environment))

(standard-library (scheme time)
  (export current-second current-jiffy jiffies-per-second))

(standard-library (scheme write)
  (export (rename r7rs:write write) write-shared write-simple (rename r7rs:display display)))

(standard-library (scheme r5rs)
  (export
   quote lambda if set! cond case else => and or let let* letrec begin do delay quasiquote
   unquote unquote-splicing (rename r7rs:let-syntax let-syntax)
   (rename r7rs:letrec-syntax letrec-syntax) syntax-rules _ ... define define-syntax
   eqv? eq? equal?
   number? complex? real? rational? integer? exact? inexact? = < > <= >= zero? positive?
   negative? odd? even? max min + * - / abs quotient remainder modulo gcd lcm numerator
   denominator floor ceiling truncate round rationalize exp log sin cos tan asin acos atan sqrt
   expt make-rectangular make-polar real-part imag-part magnitude angle exact->inexact
   inexact->exact number->string string->number
   not boolean?
   pair? cons car cdr set-car! set-cdr! caar cadr cdar cddr caaar caadr cadar caddr cdaar cdadr
   cddar cdddr caaaar caaadr caadar caaddr cadaar cadadr caddar cadddr cdaaar cdaadr cdadar
   cdaddr cddaar cddadr cdddar cddddr null? list? list length append reverse list-tail list-ref
   memq memv member assq assv assoc
   symbol? symbol->string string->symbol
   char? char=? char<? char>? char<=? char>=? char-ci=? char-ci<? char-ci>? char-ci<=?
   char-ci>=? char-alphabetic? (rename r7rs:char-numeric? char-numeric?) char-whitespace?
   char-upper-case? char-lower-case? char->integer integer->char char-upcase char-downcase
   string? make-string string string-length string-ref string-set! string=? string-ci=? string<?
   string>? string<=? string>=? string-ci<? string-ci>? string-ci<=? string-ci>=? substring
   string-append string->list list->string string-copy string-fill!
   vector? make-vector vector vector-length vector-ref vector-set! vector->list list->vector
   vector-fill!
   procedure? apply (rename r7rs:map map) (rename r7rs:for-each for-each)
   (rename r7rs:force force) call-with-current-continuation values call-with-values dynamic-wind
   eval scheme-report-environment null-environment interaction-environment
   call-with-input-file (rename r7rs:call-with-output-file call-with-output-file) input-port?
   output-port? current-input-port
   current-output-port with-input-from-file (rename r7rs:with-output-to-file with-output-to-file)
   open-input-file (rename r7rs:open-output-file open-output-file)
   close-input-port close-output-port read read-char peek-char eof-object? char-ready?
   (rename r7rs:write write)
   (rename r7rs:display display) newline write-char load))
