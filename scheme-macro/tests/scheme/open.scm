(define secret (eval 'delete-file (interaction-environment))) (define visible 'script)
