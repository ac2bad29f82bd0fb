//! Type inference for the core of OCaml, with subtyping over any order.
