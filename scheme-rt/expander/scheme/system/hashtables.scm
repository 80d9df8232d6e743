;;; The hashtable operations that call procedures.

(define make-hashtable
  (case-lambda
    ((hash same?) (make-hashtable hash same? 0))
    ((hash same? capacity)
     ;; Programs pair `equal-hash` with an equivalence of their own that looks into records.
     (let ((lookup (%lookup-procedure (if (eq? hash equal-hash) %shape-hash hash) same?)))
       (%make-hashtable hash same? lookup capacity)))))

;; A table calls this unless it knows both functions. It passes on the key that is stored, if one
;; is equivalent, and holds no place in the table while they run, as they may change it.
(define (%lookup-procedure hash same?)
  (lambda (table key argument operation)
    (let ((code (hash key)))
      (let search ((candidates (%hashtable-candidates table code)))
        (cond ((null? candidates) (operation table key argument code))
              ((same? key (car candidates)) (operation table (car candidates) argument code))
              (else (search (cdr candidates))))))))

(define (hashtable-update! table key update default)
  (hashtable-set! table key (update (%hashtable-update! table key default))))
