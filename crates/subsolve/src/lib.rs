//! Solves subtype inequalities over any partial order of type constructors.
