//! Why declarations make no signature.

use std::fmt;

use crate::head::Head;

/// A refused signature.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SignatureError {
    /// The rule that is broken.
    pub fault: SignatureFault,
    /// The constructors involved. Where a subtype and a supertype are to blame, they are the first two.
    pub heads: Vec<Head>,
    /// The cause, in words.
    pub message: String,
}

/// The rules that a signature must keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SignatureFault {
    /// Labels are given twice in different ways, repeated, or given to a built-in constructor.
    Labels,
    /// The order has a cycle, or an alias or a rigid variable reaches itself outside any constructor.
    Cycle,
    /// Related constructors give one label two variances, or a supertype uses a label against its variance.
    Variance,
    /// A label is missing between two constructors that have it, so subtyping would not be transitive.
    Transitivity,
    /// A supertype, an alias or a bound is malformed, or a head belongs to another signature.
    Malformed,
    /// A constructor inherits one supertype in several ways, of which none is the lowest.
    TwoViews,
    /// A label comes back to itself inside a larger type, which makes subtyping undecidable.
    Expansive,
    /// The order, the table of inherited arguments, or the unfolding of aliases is past its limit of size.
    TooLarge,
}

impl SignatureError {
    pub(super) fn new(fault: SignatureFault, heads: impl Into<Vec<Head>>, message: String) -> SignatureError {
        SignatureError { fault, heads: heads.into(), message }
    }
}

impl fmt::Display for SignatureError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for SignatureError {}
