;;; SRFI 1: the list library.
(define-library (srfi 1)
  (import (scheme base)
          (scheme case-lambda)
          (scheme cxr)
          (only (rnrs lists) cons* filter find partition)
          (only (scm2rs)
                iota first second third fourth last last-pair list-index append! reverse! reduce)
          (srfi private))
  (export
   cons list xcons cons* make-list list-tabulate list-copy circular-list iota
   pair? null? proper-list? circular-list? dotted-list? not-pair? null-list? list=
   car cdr caar cadr cdar cddr caaar caadr cadar caddr cdaar cdadr cddar cdddr
   caaaar caaadr caadar caaddr cadaar cadadr caddar cadddr
   cdaaar cdaadr cdadar cdaddr cddaar cddadr cdddar cddddr
   list-ref first second third fourth fifth sixth seventh eighth ninth tenth car+cdr
   take drop take-right drop-right take! drop-right! split-at split-at! last last-pair
   length length+ append concatenate reverse append! concatenate! reverse!
   append-reverse append-reverse! zip unzip1 unzip2 unzip3 unzip4 unzip5 count
   fold unfold pair-fold reduce fold-right unfold-right pair-fold-right reduce-right
   map for-each append-map append-map! map! map-in-order pair-for-each filter-map
   filter partition remove filter! partition! remove!
   member memq memv find find-tail any every list-index
   take-while drop-while take-while! span break span! break!
   delete delete-duplicates delete! delete-duplicates!
   assoc assq assv alist-cons alist-copy alist-delete alist-delete!
   lset<= lset= lset-adjoin lset-union lset-intersection lset-difference lset-xor
   lset-diff+intersection lset-union! lset-intersection! lset-difference! lset-xor!
   lset-diff+intersection!
   set-car! set-cdr!)
  (include "1/structure.scm" "1/folds.scm" "1/searching.scm" "1/sets.scm"))
