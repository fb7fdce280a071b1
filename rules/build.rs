//! A proc-macro cannot tell Cargo which folder it read, so this does.

fn main() {
    println!("cargo::rerun-if-changed=.");
}
