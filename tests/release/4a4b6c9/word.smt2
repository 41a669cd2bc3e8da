(declare-const x (_ BitVec 4))
(declare-const p Bool)
(assert (or p (bvult (bvmul x x) #x5)))
