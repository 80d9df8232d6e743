//! How code uses its context's heap. Whatever fills the heap here also asks for a collection.

mod allocate;
mod construct;
mod packing;
mod requests;
mod roots;
mod store;
