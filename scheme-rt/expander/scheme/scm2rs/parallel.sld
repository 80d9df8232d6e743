;;; Workers, each with a context and a thread of its own, and channels between them.
(define-library (scm2rs parallel)
  (import (scheme base)
          (only (scm2rs system)
                %channel-close! %channel-receive %channel-send! %channel? %check-procedures
                %join-workers %make-channel %next-job! %processor-count %start-workers
                %stop-workers! %workers-output %wrong-type))
  (export parallel-map (rename %processor-count processor-count)
          spawn-worker worker? worker-join worker-stop!
          (rename %make-channel make-channel)
          (rename %channel? channel?)
          (rename %channel-send! channel-send!)
          (rename %channel-receive channel-receive)
          (rename %channel-close! channel-close!))
  (begin
    (define-record-type worker (worker-of crew) worker? (crew worker-crew))

    (define (crew-of who worker)
      (if (worker? worker) (worker-crew worker) (%wrong-type who "a worker" worker)))

    ;; What they wrote is passed on even if they failed.
    (define (join crew after)
      (define (pass-on stream port)
        (let ((text (%workers-output crew stream)))
          (unless (string=? text "") (write-string text port))))
      (dynamic-wind (lambda () #f)
                    (lambda () (%join-workers crew))
                    (lambda ()
                      (after)
                      (pass-on 0 (current-output-port))
                      (pass-on 1 (current-error-port)))))

    (define (spawn-worker procedure . arguments)
      (%check-procedures 'spawn-worker procedure)
      (worker-of (%start-workers 'spawn-worker 1
                                 (lambda ()
                                   (call-with-values (lambda () (apply procedure arguments)) list)))))

    (define (worker-join worker)
      (apply values (car (join (crew-of 'worker-join worker) (lambda () #f)))))

    (define (worker-stop! worker)
      (%stop-workers! (crew-of 'worker-stop! worker)))

    ;; Each worker takes the next item when it is free, and gives back indices with their results.
    (define (map-vector procedure items)
      (let* ((count (vector-length items))
             (work (lambda ()
                     (let loop ((done '()))
                       (let ((index (%next-job!)))
                         (if (< index count)
                             (loop (cons (cons index (procedure (vector-ref items index))) done))
                             done)))))
             (crew (%start-workers 'parallel-map count work))
             (results (make-vector count #f)))
        (for-each (lambda (done)
                    (for-each (lambda (job) (vector-set! results (car job) (cdr job))) done))
                  (join crew (lambda () (%stop-workers! crew))))
        (vector->list results)))

    (define (parallel-map procedure first . others)
      (%check-procedures 'parallel-map procedure)
      (for-each (lambda (items) (unless (list? items) (%wrong-type 'parallel-map "a list" items)))
                (cons first others))
      (cond ((or (null? first) (memq '() others)) '())
            ((null? others) (map-vector procedure (list->vector first)))
            (else (map-vector (lambda (arguments) (apply procedure arguments))
                              (list->vector (apply map list first others))))))))
