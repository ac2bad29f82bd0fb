//! Answers of subsolve as text, JSON and DOT.
