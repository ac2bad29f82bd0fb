//! Reads and prints subsolve's problem files.
