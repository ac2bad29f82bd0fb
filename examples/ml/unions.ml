[@@@subsolve.types recursive unions intersections]

let either c = if c then 1 else "one"
let twice f x = f (f x)
let default x = if x then 1 else x
let self x = x x
let rec knot = {next = knot}
let rec walk x y = walk x.next x.next + walk y.next y.next
