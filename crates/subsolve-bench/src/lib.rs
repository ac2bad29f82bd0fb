//! Generators that the benchmarks and the property tests share.

pub mod planted;
