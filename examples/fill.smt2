; sat: a loop over an array. Each cell that it has passed holds twice its index.
(set-logic HORN)
(declare-fun fill ((Array Int Int) Int Int) Bool)
(assert (forall ((a (Array Int Int)) (n Int)) (fill a 0 n)))
(assert (forall ((a (Array Int Int)) (i Int) (n Int))
  (=> (and (fill a i n) (< i n)) (fill (store a i (* 2 i)) (+ i 1) n))))
(assert (forall ((a (Array Int Int)) (i Int) (n Int) (k Int))
  (=> (and (fill a i n) (>= i n) (<= 0 k) (< k n)) (= (select a k) (* 2 k)))))
(check-sat)
