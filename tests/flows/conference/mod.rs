//! The conference event package (TS 29.379 10.3, 6.6.3.4; TS 24.379 10.1.3.4.2).

mod controlling;
