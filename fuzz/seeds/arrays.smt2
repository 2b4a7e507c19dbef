(declare-sort S 0) (declare-fun f (S) Int) (declare-const c Int) (declare-fun p ((Array S Int) S) Bool)
(assert (forall ((a (Array S Int)) (s S))
  (=> (= a (store ((as const (Array S Int)) c) s (div (* c (f s)) (select a s)))) (p a s))))
~ unsat (derivation :version 2 (step a :clause 1 :values ((a ((as const (Array S Int)) 0)) (s (as @0 S)))))
