//! Affiliation, at the group's owner and on behalf of radios (TS 29.379 9).

mod group_data;
mod of_radios;
mod owning;
mod watching_radios;
