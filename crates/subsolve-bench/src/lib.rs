//! Generators that the benchmarks and the property tests share.

pub mod planted;

/// The seeds of a property test. `SUBSOLVE_ROUNDS` multiplies their number.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("SUBSOLVE_ROUNDS").ok().and_then(|text| text.parse().ok()).unwrap_or(1)
}
