//! A type checker for ISO Prolog and SWI-Prolog.
