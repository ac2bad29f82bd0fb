//! The module with the solver alone, which is half the size. It fits the JavaScript of the whole one.

use subsolve_wasm as _;

fn main() {}
