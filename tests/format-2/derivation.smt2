unsat
(derivation :version 2
  (step s1 :clause 1 :values ((k (as @0 Key)))) ; line 7: log
  (step s2 :clause 2 :from (s1) :values ((k (as @0 Key)) (n 0) (a ((as const (Array Int Int)) 0)) (l (as nil (Chain Int))) (e (entry 1.0 #xf0)))) ; line 9: log
  (step s3 :clause 2 :from (s2) :values ((k (as @0 Key)) (n 1) (a (store ((as const (Array Int Int)) 0) 0 5)) (l ((as cons (Chain Int)) 0 (as nil (Chain Int)))) (e (entry (/ 1.0 3.0) #xf1)))) ; line 9: log
  (step s4 :clause 3 :from (s3) :values ((k (as @0 Key)) (n 2) (a (store (store ((as const (Array Int Int)) 0) 0 5) 1 5)) (l ((as cons (Chain Int)) 1 ((as cons (Chain Int)) 0 (as nil (Chain Int))))) (e (entry (/ 1.0 9.0) #xf2)))) ; line 12: false
)
