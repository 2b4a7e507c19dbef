; unsat: eighteen guests are to sit at three tables, and some pairs must not share one. The claim is
; that this cannot be done, and the derivation holds a seating plan.
(set-logic HORN)
(declare-datatype Plan ((nobody) (seat (table Int) (others Plan))))
(declare-datatype Pairs ((none) (pair (one Int) (another Int) (more Pairs))))

; The table of a guest, or -1 if the plan is too short.
(declare-fun table-of (Plan Int Int) Bool)
(assert (forall ((guest Int)) (table-of nobody guest (- 1))))
(assert (forall ((t Int) (plan Plan)) (table-of (seat t plan) 0 (mod t 3))))
(assert (forall ((t Int) (plan Plan) (guest Int) (found Int))
  (=> (and (distinct guest 0) (table-of plan (- guest 1) found)) (table-of (seat t plan) guest found))))

; Whether a plan keeps all pairs apart.
(declare-fun apart (Plan Pairs Bool) Bool)
(assert (forall ((plan Plan)) (apart plan none true)))
(assert (forall ((plan Plan) (a Int) (b Int) (pairs Pairs) (s Int) (t Int) (rest Bool))
  (=> (and (table-of plan a s) (table-of plan b t) (apart plan pairs rest))
      (apart plan (pair a b pairs) (and rest (distinct s t) (>= s 0) (>= t 0))))))

(assert (forall ((plan Plan)) (not (apart plan
  (pair 0 4 (pair 0 6 (pair 0 8 (pair 0 9 (pair 0 11 (pair 1 4
  (pair 1 5 (pair 1 7 (pair 1 13 (pair 2 4 (pair 2 8 (pair 2 10
  (pair 2 13 (pair 3 11 (pair 3 13 (pair 4 9 (pair 4 10 (pair 4 11
  (pair 4 14 (pair 5 6 (pair 5 8 (pair 5 9 (pair 5 12 (pair 6 10
  (pair 6 13 (pair 8 11 (pair 8 14 (pair 9 10 (pair 11 16 (pair 15 17
  none)))))))))))))))))))))))))))))) true))))
(check-sat)
