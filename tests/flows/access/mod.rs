//! The MCPTT server and its own users: authorisation, affiliation, alerts, location, routes.

mod affiliating;
mod alerts;
mod at_the_owner;
mod authorisation;
mod implicit;
mod location;
mod others;
mod owning;
mod real_client;
mod registration;
mod routes;
mod scenes;
mod tokens;
mod trust;
