;;; SRFI 41: streams. They are in the system namespace, where those of scripts build on them.
(define-library (srfi 41)
  (import (scm2rs system))
  (export
   stream-null stream-cons stream? stream-lambda
   (rename %stream-null? stream-null?) (rename %stream-pair? stream-pair?)
   (rename %stream-car stream-car) (rename %stream-cdr stream-cdr)
   define-stream list->stream port->stream stream stream->list stream-append stream-concat
   stream-constant stream-drop stream-drop-while stream-filter stream-fold stream-for-each
   stream-from stream-iterate stream-length stream-let stream-map stream-match stream-of
   stream-range stream-ref stream-reverse stream-scan stream-take stream-take-while
   stream-unfold stream-unfolds stream-zip))
