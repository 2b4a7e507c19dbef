; A tank fills by 2 up to 10, and empties at once. Its level is never 7.
(set-logic LIA)
(synth-inv level ((n Int)))
(define-fun pre ((n Int)) Bool (= n 0))
(define-fun trans ((n Int) (n! Int)) Bool (= n! (ite (< n 10) (+ n 2) 0)))
(define-fun post ((n Int)) Bool (distinct n 7))
(inv-constraint level pre trans post)
(check-synth)
