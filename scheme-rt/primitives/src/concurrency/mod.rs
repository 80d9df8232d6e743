//! What threads and workers are made of.

pub mod channel;
pub mod crew;
mod family;
pub mod locks;
pub mod message;
mod pieces;
mod variables;
mod worker;
