//! Where the API listens, and whom it lets in.

use std::net::TcpListener;

use super::lab;
use crate::gateway::{Api, Headers};
use crate::iwf::{Iwf, lab_with, shall};
use crate::start_up::ends_with;

const TOKEN: &str = "correct-horse-battery-staple";

/// The statuses of a listing, of an order that lacks its fields, and of a WebSocket handshake.
fn statuses(api: Api, headers: Headers) -> [u16; 3] {
    let list = api.request("GET /v1/radios", headers, "");
    assert!(!list.head.contains("access-control"), "{list:?}");
    let typed = [headers, &[("Content-Type", "application/json")]].concat();
    let order = api.request("POST /v1/orders", &typed, "{}");
    [list.status, order.status, api.try_join("?replace=true", headers).err().unwrap_or(101)]
}

const LET_IN: [u16; 3] = [200, 400, 101];

#[test]
fn a_token_is_needed_everywhere_and_never_logged() {
    let (mut iwf, api, _peer) = lab(&format!("token = \"{TOKEN}\""));
    assert_eq!(statuses(api, &[]), [401; 3]);
    let (longer, shorter) = (format!("Bearer {TOKEN}x"), format!("Bearer {}", &TOKEN[..20]));
    for wrong in [TOKEN, "Bearer ", &longer, &shorter, &format!("Basic {TOKEN}")] {
        assert_eq!(statuses(api, &[("Authorization", wrong)]), [401; 3], "{wrong}");
    }
    assert!(api.request("GET /other", &[], "").head.contains("www-authenticate: bearer"));

    let right = format!("bearer {TOKEN}");
    let proxied =
        [("Authorization", &*right), ("Host", "iwf.example"), ("Origin", "https://iwf.example")];
    assert_eq!(statuses(api, &proxied[..1]), LET_IN);
    assert_eq!(statuses(api, &proxied), LET_IN);
    assert_eq!(statuses(api, &[proxied[0], ("Origin", "https://page.example")]), [403; 3]);

    iwf.process.terminate();
    let log = iwf.process.output();
    assert!(log.contains("send the token") && !log.contains("horse"), "{log}");
}

#[test]
fn a_web_page_cannot_drive_the_lab() {
    let (_iwf, api, _peer) = lab("");
    let (own, port) = (format!("http://{}", api.0), api.0.port());
    for origin in
        ["https://page.example", "null", "http://127.0.0.1:1", "", &format!("{own}.page.example")]
    {
        assert_eq!(statuses(api, &[("Origin", origin)]), [403; 3], "{origin}");
    }
    let preflight = [("Origin", "https://page.example"), ("Access-Control-Request-Method", "POST")];
    assert_eq!(api.request("OPTIONS /v1/orders", &preflight, "").status, 403);
    for form in ["text/plain", "application/x-www-form-urlencoded", "text/plain;application/json"] {
        assert_eq!(api.request("POST /v1/orders", &[("Content-Type", form)], "{}").status, 415);
    }
    assert_eq!(api.request("POST /v1/orders", &[], "{}").status, 415);

    // After DNS rebinding, a page has our address under a name of its own.
    for name in ["page.example", "localhost.page.example", "127.0.0.1.page.example", "0.0.0.0"] {
        let (host, origin) = (format!("{name}:{port}"), format!("http://{name}:{port}"));
        assert_eq!(statuses(api, &[("Host", &host)]), [403; 3], "{name}");
        assert_eq!(statuses(api, &[("Host", &host), ("Origin", &origin)]), [403; 3], "{name}");
    }
    for header in [("Origin", &*own), ("Host", "LocalHost:8080"), ("Host", "[::1]:8080")] {
        assert_eq!(statuses(api, &[header]), LET_IN, "{header:?}");
    }
}

#[test]
fn a_token_file_is_found_beside_the_configuration() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("iwf.toml");
    std::fs::write(&file, shall_server::LAB.replace("# token_file", "token_file")).unwrap();
    std::fs::write(folder.path().join("api.token"), format!("\u{feff}{TOKEN}\r\n")).unwrap();
    let flags = ["--sip", "127.0.0.1:0", "--http", "127.0.0.1:0"];
    let mut iwf = Iwf::start(shall().arg("serve").arg(file).args(flags));
    let api = Api::of(&mut iwf.process);
    assert_eq!(statuses(api, &[]), [401; 3]);
    assert_eq!(statuses(api, &[("Authorization", &format!("Bearer {TOKEN}"))]), LET_IN);
}

#[test]
fn the_flag_cannot_open_the_lab_to_the_network() {
    let output =
        ends_with(2, shall().args(["serve", "--sip", "127.0.0.1:0", "--http", "0.0.0.0:0"]));
    assert!(output.contains("needs a token"), "{output}");
}

#[test]
fn a_port_that_was_asked_for_must_be_free() {
    let holder = TcpListener::bind("127.0.0.1:0").unwrap();
    let taken = holder.local_addr().unwrap().to_string();
    let file = lab_with(&[("# listen = \"127.0.0.1:8080", &format!("listen = \"{taken}"))]);
    for more in [&["--http", &taken][..], &[file.path().to_str().unwrap()]] {
        let output = ends_with(2, shall().args(["serve", "--sip", "127.0.0.1:0"]).args(more));
        assert!(output.contains(&format!("cannot listen for HTTP on {taken}")), "{output}");
    }
}

#[test]
fn labs_that_share_the_default_port_all_serve_sip() {
    let mut labs = [(); 2].map(|()| {
        let mut iwf = Iwf::start(shall().args(["serve", "--sip", "127.0.0.1:0"]));
        (iwf.process.line("127.0.0.1:8080"), iwf)
    });
    assert!(labs.iter().any(|(line, _)| line.contains("WARN") && line.contains("no radio API")));
    for (_, iwf) in &mut labs {
        let mut link = iwf.link("UDP");
        link.send(link.options("alive"));
        link.expect(200, "alive");
    }
}
