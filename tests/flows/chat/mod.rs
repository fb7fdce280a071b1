//! Chat group calls at the controlling role (TS 29.379 10.2.3).

mod corrections;
mod emergencies;
mod imminent_peril;
mod invitations;
mod joining;
mod leaving;
mod media;
mod races;
mod repeats;
mod timers;
