//! The MCPTT server and its own users: authorisation, affiliation, alerts, location, routes.

mod authorisation;
mod scenes;
