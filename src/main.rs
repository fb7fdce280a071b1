//! The command line: a file for each subcommand.

mod check;
mod client;
mod completions;
mod cr;
mod demo;
mod deviations;
mod diff;
mod documents;
mod draft;
mod expand;
mod fmt;
mod init;
mod lint;
mod lock;
mod logging;
mod man;
mod output;
mod read;
mod rule_folder;
mod serve;
mod token;
mod trace;
mod vocabulary;

use std::process::ExitCode;

use clap::Parser;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// 3GPP MCPTT procedures as rules, compiled and run as an interworking function.
///
/// Exit status is 0 for clean, 1 for findings, and 2 for a wrong call or unreadable input.
#[derive(Parser)]
#[command(name = "shall", version)]
enum Command {
    /// Run an IWF or an MCPTT server
    Serve(serve::Args),
    /// Write a commented configuration
    Init(init::Args),
    /// Play calls between an MCPTT server, an IWF, clients and radios on loopback
    Demo(demo::Args),
    /// Be an MCPTT client: alerts and group calls, by commands on standard input
    Client(client::Args),
    /// Issue an access token for a lab's MCPTT user
    Token(token::Args),
    /// Check the rules
    Check(check::Args),
    /// Show what a CR changes and which rules it touches, or apply it
    Cr(cr::Args),
    /// Print a rule skeleton for a clause
    Draft(draft::Args),
    /// Record the text that the rules follow
    Lock(lock::Args),
    /// Report each step of the specs with its rule and its tests
    Trace(trace::Args),
    /// Format the rules
    Fmt(fmt::Args),
    /// Show the Rust that a clause compiles to
    Expand(expand::Args),
    /// Print the vocabulary's reference page
    Vocabulary(vocabulary::Args),
    /// Print the page that lists where the rules differ from the text
    Deviations(deviations::Args),
    /// Print a spec's clauses and steps
    Read(read::Args),
    /// Show what changed between two versions of a spec
    Diff(diff::Args),
    /// Find defects in a spec's own text
    Lint(lint::Args),
    /// Write the manual pages
    Man(man::Args),
    /// Print the completion script for a shell
    Completions(completions::Args),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Serve(args) => serve::run(args),
        Command::Init(args) => init::run(args),
        Command::Demo(args) => demo::run(args),
        Command::Client(args) => client::run(args),
        Command::Token(args) => token::run(args),
        Command::Check(args) => check::run(args),
        Command::Cr(args) => cr::run(args),
        Command::Draft(args) => draft::run(args),
        Command::Lock(args) => lock::run(args),
        Command::Trace(args) => trace::run(args),
        Command::Deviations(args) => deviations::run(args),
        Command::Fmt(args) => fmt::run(args),
        Command::Expand(args) => expand::run(args),
        Command::Vocabulary(args) => vocabulary::run(args),
        Command::Read(args) => read::run(args),
        Command::Diff(args) => diff::run(args),
        Command::Lint(args) => lint::run(args),
        Command::Man(args) => man::run(args),
        Command::Completions(args) => completions::run(args),
    };
    outcome.unwrap_or_else(|error| {
        output::complain(&format!("error: {error:#}"));
        ExitCode::from(2)
    })
}
