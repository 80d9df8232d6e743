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

;; The stream operations that scripts see, which take textbook streams and those of SRFI 41.
(standard-library (scm2rs streams)
  (export
   cons-stream the-empty-stream
   stream-null stream list->stream port->stream stream-constant stream-from stream-iterate
   stream-range stream-unfold stream-unfolds
   (rename script:stream? stream?)
   (rename script:stream-null? stream-null?)
   (rename script:stream-pair? stream-pair?)
   (rename script:stream-car stream-car)
   (rename script:stream-cdr stream-cdr)
   (rename script:stream-cons stream-cons)
   (rename script:stream-lambda stream-lambda)
   (rename script:define-stream define-stream)
   (rename script:stream-let stream-let)
   (rename script:stream-of stream-of)
   (rename script:stream-match stream-match)
   (rename script:stream->list stream->list)
   (rename script:stream-length stream-length)
   (rename script:stream-ref stream-ref)
   (rename script:stream-fold stream-fold)
   (rename script:stream-for-each stream-for-each)
   (rename script:stream-map stream-map)
   (rename script:stream-zip stream-zip)
   (rename script:stream-append stream-append)
   (rename script:stream-concat stream-concat)
   (rename script:stream-filter stream-filter)
   (rename script:stream-reverse stream-reverse)
   (rename script:stream-scan stream-scan)
   (rename script:stream-take stream-take)
   (rename script:stream-take-while stream-take-while)
   (rename script:stream-drop stream-drop)
   (rename script:stream-drop-while stream-drop-while)))
