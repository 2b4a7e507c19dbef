; sat: reals. Tea loses a quarter of its lead over the room in each step, and never all of it.
(set-logic HORN)
(declare-fun cup (Real Real) Bool)
(assert (forall ((room Real)) (=> (<= 15.0 room 25.5) (cup 90.0 room))))
(assert (forall ((tea Real) (room Real))
  (=> (cup tea room) (cup (- tea (/ (- tea room) 4.0)) room))))
(assert (forall ((tea Real) (room Real)) (=> (cup tea room) (> tea room))))
(check-sat)
