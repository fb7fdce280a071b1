//! A copy of the project is edited as a user would edit it, and built with Cargo.

use std::io::{BufRead, BufReader};
use std::net::UdpSocket;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::time::Duration;
use std::{env, fs};

struct Checkout(PathBuf);

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        match entry.file_name().to_str() {
            Some("target" | ".git") => {}
            _ if entry.path().is_dir() => copy(&entry.path(), &target),
            _ => drop(fs::copy(entry.path(), target).unwrap()),
        }
    }
}

/// Links what has been built of other people's crates, so that only ours are built again.
fn lend(from: &Path, to: &Path, depth: usize) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let (name, target) = (entry.file_name(), to.join(entry.file_name()));
        let name = name.to_string_lossy();
        match () {
            () if depth == 0 && (name.contains("shall") || name.starts_with("rebuild-")) => {}
            () if entry.path().is_dir() => lend(&entry.path(), &target, depth + 1),
            () => drop(fs::hard_link(entry.path(), target)),
        }
    }
}

impl Checkout {
    fn new() -> Self {
        let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("rebuild/source");
        let _ = fs::remove_dir_all(&root);
        copy(Path::new(env!("CARGO_MANIFEST_DIR")), &root);
        let built = Path::new(env!("CARGO_BIN_EXE_shall")).parent().unwrap();
        for folder in [".fingerprint", "build", "deps"] {
            lend(&built.join(folder), &root.join("../target/debug").join(folder), 0);
        }
        Self(root)
    }

    fn build(&self) -> Output {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--locked", "--color=never", "--target-dir", "../target"]);
        // With a test among the targets, the lent crates have the features that are wanted.
        cargo.args(["--bin", "shall", "--test", "rebuild"]).env("CARGO_INCREMENTAL", "1");
        cargo.current_dir(&self.0).output().unwrap()
    }

    fn shall(&self) -> Command {
        let mut shall = Command::new(self.0.join("../target/debug/shall"));
        shall.current_dir(&self.0);
        shall
    }

    /// Builds, serves, and gives the status line for an alert that has no Accept-Contact.
    fn response(&self) -> String {
        let build = self.build();
        assert!(build.status.success(), "{}", String::from_utf8_lossy(&build.stderr));
        let mut server = self
            .shall()
            .args(["serve", "--sip", "127.0.0.1:0"])
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut log = BufReader::new(server.stderr.take().unwrap()).lines().map(Result::unwrap);
        let address =
            log.find_map(|line| Some(line.split_once("sip=")?.1.split(' ').next()?.to_owned()));

        let body = "<mcpttinfo><mcptt-Params><alert-ind>1</alert-ind>\
            <mcptt-request-uri>sip:fire@iwf.example</mcptt-request-uri>\
            <mcptt-calling-user-id>sip:unit1@mcptt.example</mcptt-calling-user-id></mcptt-Params></mcpttinfo>";
        let request = format!(
            "MESSAGE sip:controlling@iwf.example SIP/2.0\r\nVia: SIP/2.0/UDP 127.0.0.1;rport;branch=z9hG4bK1\r\n\
             From: <sip:a@b>;tag=1\r\nTo: <sip:c@d>\r\nCall-ID: 1\r\nCSeq: 1 MESSAGE\r\n\
             Content-Type: application/vnd.3gpp.mcptt-info+xml\r\n\r\n{body}"
        );
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
        let mut buffer = [0; 2048];
        let received = socket
            .send_to(request.as_bytes(), address.unwrap())
            .and_then(|_| socket.recv(&mut buffer));
        server.kill().and_then(|()| server.wait()).unwrap();
        String::from_utf8_lossy(&buffer[..received.unwrap()]).lines().next().unwrap().into()
    }
}

#[test]
#[ignore = "builds the project a second time"]
fn editing_adding_and_removing_a_rule_file_each_reach_the_wire() {
    let checkout = Checkout::new();
    assert_eq!(checkout.response(), "SIP/2.0 403 Forbidden");

    let alerts = checkout.0.join("rules/29.379/12.2-emergency-alerts.shall");
    let edited = fs::read_to_string(&alerts)
        .unwrap()
        .replace("icsi_tag: reject 403", "icsi_tag: reject 480");
    fs::write(&alerts, &edited).unwrap();
    assert_eq!(checkout.response(), "SIP/2.0 480 Temporarily Unavailable");

    let added = checkout.0.join("rules/29.379/local.shall");
    let rule =
        "spec TS 99.001 V1.0.0\nclause 1\nupon MESSAGE\n  when not congested\n  1) reject 603\n";
    fs::write(&added, rule).unwrap();
    assert_eq!(checkout.response(), "SIP/2.0 603 Decline");

    fs::remove_file(added).unwrap();
    assert_eq!(checkout.response(), "SIP/2.0 480 Temporarily Unavailable");

    // Cargo shows what `shall check` shows, and nothing of Rust's own. The clause is in the lock,
    // which only `check` reads.
    let mistaken = edited.replace("icsi_tag: reject 480", "icsi_tagg: reject 480 warning 999");
    fs::write(alerts, mistaken).unwrap();
    let (build, check) = (checkout.build(), checkout.shall().arg("check").output().unwrap());
    let words = |output: &Output| {
        String::from_utf8_lossy(&output.stderr).split_whitespace().collect::<String>()
    };
    assert_eq!((build.status.success(), check.status.code()), (false, Some(1)));
    for part in ["alerts.shall:", "unknownword`icsi_tagg`", "unknownwarningcode999"] {
        assert!(words(&check).contains(part), "{}", String::from_utf8_lossy(&check.stderr));
    }
    assert!(words(&build).contains(&words(&check)), "{}", String::from_utf8_lossy(&build.stderr));
    assert!(!words(&build).contains("error[E"));
}
