//! Reading and writing programs.
