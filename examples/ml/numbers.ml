(* One declaration lets an int stand wherever a float is needed. *)
type int <: float

let half x = x /. 2
let samples = [1; 2.5; half 7]
let norm p = sqrt (p.x *. p.x +. p.y *. p.y)
let length = norm {x = 3; y = 4; label = "corner"}
