//! Compile errors and warnings.
