//! `shall client` against the example MCPTT server.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};

use crate::iwf::{Iwf, shall};
use crate::link::Link;
use crate::process::PATIENCE;

/// The example, with this as unit1's organisation. Its peer is a socket of ours that stays silent.
fn server(organisation: &str) -> (Iwf, Link) {
    let file = file_with(&shall_server::SERVER_LAB.replacen("Fire and Rescue", organisation, 1));
    let peer = Link::udp("127.0.0.1");
    let flags = ["--sip", "127.0.0.1:0", "--peer", &peer.local().to_string()];
    (Iwf::start(shall().arg("serve").arg(file.path()).args(flags)), peer)
}

fn file_with(text: &str) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    file
}

fn client_of(server: &Iwf) -> Command {
    let mut command = shall();
    command.args(["client", "--server", &server.address.to_string()]);
    command
}

/// A client with the test at its keyboard and screen.
struct Terminal {
    child: Child,
    lines: Receiver<String>,
    seen: Vec<String>,
}

impl Terminal {
    fn of(user: &str, server: &Iwf) -> Self {
        let mut command = client_of(server);
        let mut child =
            command.arg(user).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (screen, (sender, lines)) = (BufReader::new(child.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            screen.lines().map_while(Result::ok).try_for_each(|it| sender.send(it))
        });
        let mut terminal = Self { child, lines, seen: Vec::new() };
        terminal.shows("police@mcptt.example: affiliated");
        terminal
    }

    fn types(&mut self, lines: &str) -> &mut Self {
        writeln!(self.child.stdin.as_ref().unwrap(), "{lines}").unwrap();
        self
    }

    /// Reads on to a line that holds `text`.
    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Self {
        while let Ok(line) = self.lines.recv_timeout(PATIENCE) {
            self.seen.push(line);
            if self.seen.last().is_some_and(|line| line.contains(text)) {
                return self;
            }
        }
        panic!("no further line with {text:?} in:\n{}", self.seen.join("\n"))
    }

    /// Ends the input, and gives the exit status.
    #[track_caller]
    fn close(&mut self) -> Option<i32> {
        self.child.stdin.take();
        self.shows("logged off").child.wait().unwrap().code()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn an_alert_is_shown_harmlessly_and_its_user_or_another_cancels_it() {
    let (server, _peer) = server(r"Fire\u009b2J\u202e");
    let (mut unit1, mut unit2) = (Terminal::of("unit1", &server), Terminal::of("unit2", &server));
    unit1.types("at 51.5 -0.12\nalert").shows("you: MEA 3 initiated, emergency state set");
    unit2.shows(r"ALERT by unit1@mcptt.example at 51.5000 -0.1200 (Fire\u{9b}2J\u{202e})");
    unit1.types("cancel").shows("MEA 1 no-alert, emergency state clear");
    unit2.shows("police@mcptt.example: alert cancelled by unit1@mcptt.example");

    unit1.types("alert").shows("MEA 3");
    unit2.shows("ALERT").types("cancel unit1").shows("receipt: the alert is cancelled");
    unit1.shows("alert of unit1@mcptt.example cancelled by unit2@mcptt.example");
    unit1.types("state").shows("MEA 1");
    assert_eq!((unit1.types("quit").close(), unit2.close()), (Some(0), Some(0)));
}

#[test]
fn two_clients_talk_in_an_emergency_call_and_end_the_emergency() {
    let (server, _peer) = server("Fire");
    let (mut unit1, mut unit2) = (Terminal::of("unit1", &server), Terminal::of("unit2", &server));
    unit1.types("emergency\npress").shows("in the call; EMERGENCY").shows("you may talk");
    unit2
        .shows("in a call from unit1@mcptt.example; EMERGENCY")
        .shows("unit1@mcptt.example is talking");
    unit2
        .types("state")
        .shows("MEG 2 in-progress, MEGC 1, MIG 1 no-imminent-peril, MIGC 1, in a call");
    unit1.types("release");
    unit2.shows("police@mcptt.example: heard ").types("end").shows("emergency ended");
    unit1.shows("emergency ended by unit2@mcptt.example").types("leave").shows("call ended");
    assert_eq!((unit1.close(), unit2.close()), (Some(0), Some(0)));
}

#[test]
fn a_script_hears_of_each_mistake_and_refusal_and_exits_with_1() {
    let (server, _peer) = server("Fire");
    let mut unit4 = Terminal::of("unit4", &server);
    unit4.types("\n# a comment\nshout \x1b[2J\nat 91 0\nleave\ngroup <>\nalert");
    unit4
        .shows(r#""shout \u{1b}[2J" is no command"#)
        .shows("a place is a latitude and a longitude");
    unit4
        .shows("the selected group has no call")
        .shows("is no identity")
        .shows("alert failed: 403");
    unit4.types(&("x".repeat(4096) + "quit\nhelp")).shows("xxx...").shows("Commands");
    unit4.types("affiliate nowhere").shows("nowhere@mcptt.example: not affiliated");
    assert_eq!(unit4.close(), Some(1));
}

#[test]
fn a_token_comes_from_a_file_and_the_server_judges_it() {
    let (server, _peer) = server("Fire");
    let token = shall().args(["token", "sip:unit1@mcptt.example"]).output().unwrap().stdout;
    let token = file_with(str::from_utf8(&token).unwrap());
    let with = |user: &str, file: &tempfile::NamedTempFile| {
        let output =
            client_of(&server).arg(user).arg("--token-file").arg(file.path()).output().unwrap();
        (output.status.code(), String::from_utf8(output.stderr).unwrap())
    };
    assert_eq!(with("unit1", &token), (Some(0), String::new()));
    let refusal = "cannot log on: 403, 101 service authorisation failed\n";
    assert_eq!(with("unit2", &token), (Some(1), refusal.into()));
    let (status, complaint) = with("unit1", &file_with("two words"));
    assert!(status == Some(2) && complaint.contains("should hold an access token"), "{complaint}");
}
