//! Encrypted and signed XML bodies (TS 29.379 6.8, TS 24.379 6.6).

mod keys;
mod peer;
mod receiving;
mod sending;
mod xmlsec;
