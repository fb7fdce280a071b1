//! Facts in prose.

use shall_spec::{Source, Warning, facts};

fn statuses(text: &str) -> String {
    let statuses = facts(text).statuses.into_iter();
    statuses
        .map(|status| format!("{} {:?}", status.code, status.usage))
        .collect::<Vec<_>>()
        .join(", ")
}

fn citations(text: &str) -> String {
    let cited = facts(text).citations.into_iter().map(|citation| match citation.source {
        None => citation.clause,
        Some(Source::Spec(spec)) => format!("{spec}:{}", citation.clause),
        Some(Source::Rfc(rfc)) => format!("RFC{rfc}:{}", citation.clause),
        Some(Source::Reference(entry)) => format!("[{entry}]:{}", citation.clause),
    });
    cited.collect::<Vec<_>>().join(" ")
}

#[test]
fn a_status_is_sent_received_or_mentioned() {
    for (text, expected) in [
        ("shall reject the knock with a SIP 403 (Forbidden) response", "403 Sent"),
        ("check it and if not, reject it with a 488 response", "488 Sent"),
        ("on receiving a SIP 2xx response, shall send a SIP 200 (OK)", "2xx Received, 200 Sent"),
        (
            "upon receipt of a SIP 4xx, 5xx or SIP 6xx response",
            "4xx Received, 5xx Received, 6xx Received",
        ),
        ("if a SIP 486 (Busy Here) response is received", "486 Received"),
        ("shall put a tune in the SIP 200 (OK) response", "200 Mentioned"),
        ("shall not forward the SIP 183 response", "183 Mentioned"),
        ("waits 300 ms as in TS 24.229 [4], RFC 3261 and \"120 no rope\"", ""),
        ("shall send an HTTP 404 (Not Found) response", ""),
    ] {
        assert_eq!(statuses(text), expected, "{text}");
    }
}

#[test]
fn warnings_come_with_their_text() {
    let warning = |code, text: &str| vec![Warning { code, text: text.into() }];
    assert_eq!(
        facts("with the warning text set to \"150 bell asleep\".").warnings,
        warning(150, "bell asleep")
    );
    assert_eq!(facts("if the warn-code set to \"151\" is there").warnings, warning(151, ""));
    assert_eq!(facts("shall set the volume to \"150\"").warnings, []);
    assert_eq!(facts("sets the Warning code set to 399").warnings, []);
}

#[test]
fn elements_headers_and_timers_are_named_once() {
    let found = facts(
        "If the <bell-ind> element of <bellinfo> is set, shall copy <bell-ind>, the <port> field and the \
         Contact and Accept-Contact header fields, add an Expires header with the \"reg-id\" header field \
         parameter to the SIP header, and start timer TNG1 (chime) and T20, see TS24.229.",
    );
    assert_eq!(found.elements, ["bell-ind", "bellinfo"]);
    assert_eq!(found.headers, ["Contact", "Accept-Contact", "Expires"]);
    assert_eq!(found.timers, ["TNG1", "T20"]);
}

#[test]
fn citations_know_their_document() {
    for (text, expected) in [
        ("as in subclause 7.3.1A.", "7.3.1A"),
        ("as in 3GPP TS 99.002 [3], clause 6.1 and then in clause 4.4", "99.002:6.1 4.4"),
        (
            "as in clauses 4.1, 4.2 and F.1 of 3GPP TS 99.002 [3]",
            "99.002:4.1 99.002:4.2 99.002:F.1",
        ),
        ("as in clause 4.4and 3GPP TS 99.002 [3]", "4.4"),
        ("as in section 9.1 of IETF RFC 7303 and Annex B of [7]", "RFC7303:9.1 [7]:B"),
        ("this clause applies, as does the clause Above", ""),
    ] {
        assert_eq!(citations(text), expected, "{text}");
    }
}
