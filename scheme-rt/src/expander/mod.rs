//! The expander.
