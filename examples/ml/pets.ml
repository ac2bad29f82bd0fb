(* No lattice: a cat and a dog have two best common supertypes. *)
type cat, dog <: pet, furry
val tom : cat
val rex : dog
val feed : pet -> unit
val brush : furry -> unit

let both = [tom; rex]
let groom x = feed x; brush x
let () = List.iter feed both; List.iter brush both; groom tom
