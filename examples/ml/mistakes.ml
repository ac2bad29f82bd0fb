type int <: float

let middle items =
  let position = List.length items /. 2 in
  List.nth items position

let area = function `Square side -> side *. side | `Circle r -> 3.14 *. r *. r
let total = area (`Square 2) +. area (`Line 5)
