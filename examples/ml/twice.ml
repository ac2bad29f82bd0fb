type int <: real
val pi : real
val round : real -> int
let twice f x = f (f x)
let three = succ (twice round pi)
let same = twice not true
