(declare-fun p (Int Bool) Bool) (declare-fun q () Bool)
(assert (forall ((x Int) (b Bool)) (=> (and q (= b (> (mod x 4) 1))) (p x b))))
~ sat (model (define-fun p ((x Int) (b Bool)) Bool (exists ((k Int)) (= x (* 2 k)))) (define-fun q () Bool (p 1 true)))
