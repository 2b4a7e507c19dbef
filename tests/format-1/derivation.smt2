unsat
(derivation :version 1
  (step s1 :clause 1) ; line 3: count
  (step s2 :clause 2 :from (s1) :values ((n (- 5)) (up true))) ; line 4: count
  (step s3 :clause 2 :from (s2) :values ((n (- 4)) (up true))) ; line 4: count
  (repeat s4 :index i :count 5066151 :from (s3) :state ((- i 3) true))
    (step s5 :clause 2 :from (s4) :values ((n (- i 3)) (up true))) ; line 4: count
  (end s6)
  (step s7 :clause 2 :from (s6) :values ((n 5066148) (up true))) ; line 4: count
  (step s8 :clause 3 :from (s2 s7) :values ((n (- 4)) (n!2 5066149))) ; line 5: both ends
  (step s9 :clause 4 :from (s8) :values ((|a b| 0) (c 5066149))) ; line 8: false
)
