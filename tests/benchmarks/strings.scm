;; Writes text to a port, splits it, searches it and converts its words.
;; size 280 gives 610792
;; size 28 gives 61243
(import (rnrs))

(define seed 1)
(define (random-below limit)
  (set! seed (mod (* seed 48271) 2147483647))
  (mod seed limit))

(define syllables '#("ka" "lo" "mi" "ren" "tu" "sha" "vo" "nix" "e" "da"))

(define (random-word)
  (do ((count (+ 1 (random-below 4)) (- count 1))
       (word "" (string-append word (vector-ref syllables (random-below 10)))))
      ((= count 0) word)))

(define (random-text words)
  (call-with-string-output-port
   (lambda (port)
     (do ((i 0 (+ i 1)))
         ((= i words))
       (display (if (= (mod i 7) 0) (number->string (random-below 100000)) (random-word)) port)
       (write-char (if (= (mod i 12) 11) #\newline #\space) port)))))

(define (split text)
  (let scan ((index (- (string-length text) 1)) (end (string-length text)) (words '()))
    (cond ((and (>= index 0) (not (char-whitespace? (string-ref text index))))
           (scan (- index 1) end words))
          (else
           (let ((words (if (< (+ index 1) end) (cons (substring text (+ index 1) end) words) words)))
             (if (< index 0) words (scan (- index 1) index words)))))))

(define (occurrences pattern text)
  (define (at? start)
    (let compare ((i 0))
      (or (= i (string-length pattern))
          (and (char=? (string-ref pattern i) (string-ref text (+ start i)))
               (compare (+ i 1))))))
  (do ((start (- (string-length text) (string-length pattern)) (- start 1))
       (count 0 (if (at? start) (+ count 1) count)))
      ((< start 0) count)))

(define (shout-backwards word)
  (list->string (map char-upcase (reverse (string->list word)))))

(define (score word)
  (cond ((string->number word) => (lambda (n) (mod n 10)))
        ((string<? (shout-backwards word) "M") 1)
        (else 0)))

(define (run rounds)
  (do ((i 0 (+ i 1))
       (total 0 (let* ((text (random-text 2000))
                       (words (split text)))
                  (+ total
                     (occurrences "lomi" (apply string-append words))
                     (fold-left + 0 (map score words))))))
      ((= i rounds) total)))

(write (run (string->number (cadr (command-line)))))
(newline)
