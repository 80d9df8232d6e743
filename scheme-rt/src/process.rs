//! Running as a whole process.
