(define (made) 'stale)
