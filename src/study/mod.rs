//! A case file made into a certified dispatch; validation; tuning.

pub(crate) mod case;
