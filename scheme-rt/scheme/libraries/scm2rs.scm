;;; What everyday scripts and textbook code expect beyond the reports.

(standard-library (scm2rs)
  (export
   fluid-let rec call/ec void true false nil atom?
   gensym symbol-append box box? unbox set-box!
   add1 sub1 1+ 1- -1+ random
   first second third fourth last last-pair list-head list-index iota append! reverse! reduce
   andmap ormap sort sort!
   vector-grow hashtable-values
   cons-stream stream-car stream-cdr stream-pair? stream-null? the-empty-stream
   format printf fprintf pretty-print with-output-to-string call-with-output-string
   with-input-from-string))
