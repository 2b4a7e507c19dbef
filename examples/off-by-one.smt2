; unsat: the loop's test is `<=` where it should be `<`, so an index reaches the length.
(set-logic HORN)
(declare-fun scan (Int Int) Bool)
(assert (forall ((length Int)) (=> (<= 1 length 2) (scan 0 length))))
(assert (forall ((index Int) (length Int))
  (=> (and (scan index length) (<= (+ index 1) length)) (scan (+ index 1) length))))
(assert (forall ((index Int) (length Int)) (=> (scan index length) (< index length))))
(check-sat)
