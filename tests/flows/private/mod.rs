//! Private calls (TS 29.379 11). unit1 is the MCPTT user and radio1 the radio, unless a test says
//! otherwise.

mod between_radios;
mod controlled_emergencies;
mod denials;
mod from_radios;
mod profiles;
mod radio_emergencies;
mod scenes;
mod server_calls;
mod server_emergencies;
mod terminating;
mod to_radios;
