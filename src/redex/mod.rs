//! To and from PLT Redex. Both ways are translations of text: neither runs Racket.

pub(crate) mod export;
pub(crate) mod import;
