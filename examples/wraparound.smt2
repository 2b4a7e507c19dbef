; unsat: bit-vectors. A byte that steps by 6 towards 255 wraps around instead, and comes to 2.
(set-logic HORN)
(declare-fun at ((_ BitVec 8)) Bool)
(assert (at #x06))
(assert (forall ((i (_ BitVec 8))) (=> (and (at i) (bvult i #xff)) (at (bvadd i #x06)))))
(assert (forall ((i (_ BitVec 8))) (=> (at i) (bvuge i #x06))))
(check-sat)
