(display "hello")
(* 6 7)
