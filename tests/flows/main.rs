//! Whole flows through the compiled rules, in virtual time. The test plays the MCPTT system.

mod lab;
mod sip;
