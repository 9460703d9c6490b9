//! Error distributions, histories and scenario files.

mod sample;

pub use sample::Scenarios;
