//! The server under load: killed, and offered more than it can carry.
//!
//! Each test has a short form, and with `SHALL_FULL=1` the form whose figures docs/running.md gives.

mod kills;
#[cfg(target_os = "linux")]
mod overload;
mod system;

fn by_form<T>(short: T, full: T) -> T {
    if std::env::var_os("SHALL_FULL").is_some() { full } else { short }
}
