//! The crate through its public interface. All prose here is made up: it specifies a doorbell.

mod change_requests;
mod corpus;
mod diff;
mod facts;
mod formats;
mod lint;
mod properties;
mod steps;

use shall_spec::{Clause, Spec};

fn spec(text: &str) -> Spec {
    text.parse().unwrap()
}

/// The clause "5.1" with this text under its heading.
fn clause(body: &str) -> Clause {
    spec(&format!("5.1 Ringing\n{body}")).clauses.remove(0)
}

fn paths(clause: &Clause) -> Vec<&str> {
    clause.steps.iter().map(|step| step.path.as_str()).collect()
}

fn texts(clause: &Clause) -> Vec<&str> {
    clause.steps.iter().map(|step| step.text.as_str()).collect()
}

fn numbers(clauses: &[Clause]) -> Vec<&str> {
    clauses.iter().map(|clause| clause.number.as_str()).collect()
}
