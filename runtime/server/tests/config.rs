//! Configuration files: their defaults, their encodings, and each kind of mistake at its line.

use shall_server::{Config, LAB, template};
use shall_sip::Transport;

/// The least that a file must say, and one group.
const SMALL: &str = r#"[sip]
listen = ["127.0.0.1:5060"]
[peer]
address = "127.0.0.1:5070"
participating = "sip:p@mcptt.example"
[identities]
controlling = "sip:c@iwf.example"
private_call = "sip:v@iwf.example"
participating = "sip:p@iwf.example"
[[user]]
id = "sip:a@mcptt.example"
[[group]]
id = "sip:g@iwf.example"
kind = "chat"
members = ["sip:a@mcptt.example"]
"#;

fn parse(bytes: impl AsRef<[u8]>) -> Result<Config, String> {
    Config::parse("f.toml", bytes.as_ref()).map_err(|error| error.to_string())
}

/// Puts `text` in place of a line of the small file, or after its last. The one mistake must be
/// reported at the last line of `text`.
#[track_caller]
fn mistake(line: usize, text: &str, complaint: &str) {
    let mut lines: Vec<_> = SMALL.lines().chain([""]).collect();
    lines[line - 1] = text;
    let error = parse(lines.join("\n")).unwrap_err();
    let place = format!("f.toml:{}: ", line + text.lines().count() - 1);
    assert!(error.starts_with(&place) && error.contains(complaint), "{text}\n{error}");
    assert_eq!(error.matches("f.toml:").count(), 1, "{error}");
}

#[test]
fn what_a_file_leaves_out_has_its_documented_default() {
    let config = parse(SMALL).unwrap();
    assert_eq!((config.peer_transport, config.follow_contact), (Transport::Udp, true));
    assert_eq!((config.max_connections, config.engine.congested_at), (512, 250_000));
    let media = &config.engine.media;
    assert_eq!(
        (media.ports[0].speech, media.ports[0].floor, media.codecs.len()),
        (40_000, 40_002, 3)
    );
    let (user, group) = (&config.engine.users[0], &config.engine.groups[0]);
    assert_eq!(
        (user.priority, &*user.organisation, user.rights.alert),
        (7, "mcptt.example", false)
    );
    assert!(group.allows_alerts && group.allows_emergency && group.allows_imminent_peril);
    assert_eq!((group.max_participants, group.maximum_duration), (None, None));
}

#[test]
fn the_template_is_the_lab_with_its_defaults_spelt_out() {
    assert!(template().contains("\n[policy]\n"));
    assert_eq!(format!("{:?}", parse(template()).unwrap()), format!("{:?}", parse(LAB).unwrap()));
}

#[test]
fn a_file_saved_on_windows_reads_the_same() {
    let marked = format!("\u{feff}{}", LAB.replace('\n', "\r\n"));
    let wide: Vec<_> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [marked.into_bytes(), wide] {
        assert_eq!(format!("{:?}", parse(bytes).unwrap()), format!("{:?}", parse(LAB).unwrap()));
    }
}

#[test]
fn a_transport_may_be_in_capitals_and_an_empty_organisation_is_none() {
    let config = parse(LAB.replace("\"udp\"", "\"TCP\"").replace("Fire and Rescue", "")).unwrap();
    assert_eq!(config.peer_transport, Transport::Tcp);
    assert_eq!(&*config.engine.users[0].organisation, "mcptt.example");
}

#[test]
fn a_legacy_code_page_is_not_guessed() {
    let error = parse([SMALL.as_bytes(), b"# Z\xfcrich"].concat()).unwrap_err();
    assert_eq!(error, "f.toml:16: this is not UTF-8 text; save the file as UTF-8");
}

#[test]
fn mistakes_of_shape() {
    mistake(14, "kind = chat", "quoted");
    mistake(16, "kind = \"chat\"", "duplicate key");
    mistake(16, "colour = 1", "unknown field `colour`");
    mistake(16, "[limit]", "unknown field `limit`");
    mistake(16, "[[user]]", "missing field `id`");
    mistake(16, "disabled = \"yes\"", "expected a boolean");
    mistake(14, "kind = \"open\"", "expected `chat` or `prearranged`");
}

#[test]
fn mistakes_in_a_value() {
    mistake(11, "id = \"unit1\"", "is no identity");
    mistake(11, "id = \"sip:a@mcptt.example\"\nmay = [\"fly\"]", "unknown variant `fly`");
    mistake(11, "id = \"sip:a@mcptt.example\"\npriority = 256", "256");
    mistake(16, "maximum_duration = \"4\"", "is no duration");
    mistake(16, "max_participants = 0", "nonzero");
    mistake(16, "[media]\ncodecs = []", "at least one codec");
    mistake(16, "[media]\ncodecs = [\"G729\"]", "`AMR-WB`");
    mistake(7, "controlling = \"tel:+1\"", "is a sip: URI");
}

#[test]
fn mistakes_in_an_address() {
    mistake(2, "listen = []", "at least one address");
    mistake(2, "listen = [\"localhost:5060\"]", "expected an IP address and a port");
    mistake(4, "address = \"127.0.0.1\"", "expected an IP address and a port");
    mistake(2, "listen = [\"127.0.0.1:5060\",\n\"127.0.0.1:5060\"]", "listed twice");
    mistake(1, "[sip]\nadvertise = \"0.0.0.0\"", "no peer can reach us");
    mistake(1, "[sip]\nadvertise = \"::1\"", "no address of the family");
    mistake(3, "[peer]\ntrusted = [\"127.0.0.0/33\"]", "is no address or network");
    mistake(4, "address = \"[::1]:5070\"", "needs an IPv6 address to listen on");
    mistake(4, "address = \"no host:5070\"", "or a host name and a port");
    mistake(4, "transport = \"tls\"\naddress = \"localhost:5061\"", "takes [tls] with a `ca`");
    mistake(4, "address = \"0.0.0.0:5070\"", "no address to send to");
    mistake(4, "address = \"127.0.0.1:0\"", "no address to send to");
}

#[test]
fn mistakes_between_entries() {
    mistake(9, "participating = \"sip:c@IWF.example\"", "an identity of its own");
    mistake(16, "[[user]]\nid = \"sip:a@MCPTT.example\"", "is configured twice");
    mistake(15, "members = [\"sip:a@mcptt.example\",\n\"sip:a@mcptt.example\"]", "listed twice");
    mistake(15, "members = [\n\"sip:b@mcptt.example\"]", "has no [[user]]");
    mistake(15, "members = []\naffiliated = [\"sip:a@mcptt.example\"]", "not among");
    let automatic = "id = \"sip:a@mcptt.example\"\nauto_affiliate = [\"sip:g@iwf.example\"]";
    mistake(11, automatic, "does not have this user as a radio member");
    mistake(16, "max_participants = 2\nmin_participants = 3", "is above `max_participants`");
}

#[test]
fn mistakes_in_the_policy() {
    mistake(16, "[policy]\npreempt = true", "`pre_empt`");
    mistake(16, "[policy]\npre_empt = 1", "`pre_empt` must be");
    mistake(16, "[policy]\nretry_after = 5", "`retry_after` must be");
    mistake(16, "[policy]\nretry_after = \"none\"", "`retry_after` must be");
    mistake(16, "[policy]\nanswer_mode = \"Sometimes\"", "`answer_mode` must be");
    mistake(16, "[policy]\nnormal_priority = \"a b\"", "`normal_priority` must be");
}

#[test]
fn mistakes_of_meaning_come_together_in_the_order_of_the_file() {
    let text = SMALL.replace("[\"sip:a@", "[\"sip:b@").replace("sip:v@", "sip:c@");
    let error = parse(text + "[policy]\npre_empt = 1").unwrap_err();
    let lines: Vec<_> = error.lines().map(|line| line.split(':').nth(1).unwrap()).collect();
    assert_eq!(lines, ["8", "15", "17"]);
}

#[test]
fn the_set_up_of_calls_and_temporary_groups_are_checked() {
    let temporary = |kind: &str, parts: &str| {
        let head = "[[group]]\nid = \"sip:t@iwf.example\"\nmembers = []";
        format!("{head}\nkind = \"{kind}\"\nconstituents = [{parts}]")
    };
    let (end, part) = (SMALL.lines().count() + 1, "\"sip:g@iwf.example\"");
    for key in ["required", "may_not_initiate", "may_not_join"] {
        mistake(end, &format!("{key} = [\"sip:b@mcptt.example\"]"), "not among the group's");
    }
    mistake(end, "minimum_to_start = 0", "nonzero");
    mistake(end, "max_participants = 2\nminimum_to_start = 2", "must be below");
    mistake(end, "without_required = \"wait\"", "`proceed` or `abandon`");
    mistake(end, &temporary("chat", part), "of the kind \"prearranged\"");
    mistake(end, &temporary("prearranged", "\"sip:x@iwf.example\""), "has no [[group]]");
    mistake(end, &temporary("prearranged", "\"sip:t@iwf.example\""), "temporary group itself");
    mistake(end, &temporary("prearranged", &format!("{part}, {part}")), "a constituent twice");

    let required = "required = [\"sip:a@mcptt.example\"]";
    let config = parse(format!("{SMALL}{}\n{required}", temporary("prearranged", part))).unwrap();
    let group = &config.engine.groups[1];
    assert_eq!((group.regrouping.constituents.len(), group.setup.required.len()), (1, 1));
}

#[test]
fn mistakes_in_the_http_table_never_quote_the_token() {
    mistake(16, "[http]\nlisten = \"0.0.0.0:8080\"", "needs a token");
    mistake(16, "[http]\nlisten = \"[::]:8080\"\ntoken = \"short\"", "16 to 512");
    mistake(16, "[http]\ntoken_file = \"absent\"", "cannot read absent");
    mistake(16, "[http]\ntoken = \"x\"\ntoken_file = \"y\"", "not both");
    mistake(16, "[http]\nconnections = 0", "nonzero");
    for token in ["123456789012345678", "123456789012345678x", "\"123456789012345678\""] {
        let outcome = parse(format!("{SMALL}[http]\nlisten = \"192.0.2.1:80\"\ntoken = {token}"));
        assert_eq!(outcome.is_ok(), token.starts_with('"'));
        assert!(!format!("{outcome:?}").contains("12345678"), "{outcome:?}");
    }
    assert!(parse(SMALL).unwrap().http.is_none());
}
