(* Hoang and Mitchell's encoding (Lemma 4.6).
   c_k has the type k, and f_k asks for it. `vN wN` has the type of variable N, and `vN e` asks for it. *)
type t_a
type t_b
type t_a <: t_b
val c_b : t_b
val f_a : t_a -> t_a
let main w0 =
  (fun v0 ->
  fun z ->
  (fun _ -> (v0 (fun x -> (fun x _ -> x) c_b (f_a x)))) (
  z))
  (fun x -> x)
