(* For --recursive. *)
type bot <: _ <: top

let self x = x x
let y f = (fun x -> f (x x)) (fun x -> f (x x))
let z f = (fun x -> f (fun v -> x x v)) (fun x -> f (fun v -> x x v))
let rec knot = {name = "knot"; self = knot}
let rec from n = {head = n; tail = fun () -> from (n + 1)}
let rec take n s = if n = 0 then [] else s.head :: take (n - 1) (s.tail ())
let first = take 3 (from 0)
let mixed = [1; true]
