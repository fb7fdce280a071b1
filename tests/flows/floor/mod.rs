//! Floor control (TS 29.380).

mod constituent;
mod emergencies;
mod granting;
mod implicit;
mod priorities;
mod queueing;
mod radios;
mod random;
mod revoking;
mod scenes;
mod temporary;
mod wireshark;
