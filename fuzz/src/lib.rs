//! What must hold of each parser for any input: no panic, and what it writes it can read again.
//!
//! `fuzz/run` searches for inputs that break this. The test replays those in `fuzz/inputs`.

use bytes::Bytes;
use shall_bodies::protection::{Ciphertext, Envelope, Key};
use shall_bodies::{Bodies, Part, SecurityData};
use shall_lang::Sources;
use shall_media::floor::Packet;
use shall_sip::{Address, Frame, Framer, Message, Uri, Via};
use shall_spec::{ChangeRequest, Spec};

pub type Check = fn(&[u8]);

pub const PARSERS: [(&str, Check); 6] = [
    ("sip", sip),
    ("multipart", multipart),
    ("xml", xml),
    ("floor", floor),
    ("rules", rules),
    ("specs", specs),
];

fn sip(input: &[u8]) {
    let frames = |size: usize| {
        let (mut framer, mut frames) = (Framer::default(), Vec::new());
        for chunk in input.chunks(size) {
            framer.handle_bytes(chunk);
            frames.extend(std::iter::from_fn(|| framer.poll_frame()));
            if let Some(Frame::Broken(_)) = frames.last() {
                break;
            }
        }
        frames
    };
    assert_eq!(frames(61), frames(usize::MAX));

    let Ok(message) = Message::parse(Bytes::copy_from_slice(input)) else { return };
    for (name, _) in message.headers().iter() {
        for item in message.headers().items(name) {
            let _ = Via::parse(item).map(|via| via.branch());
            let Some(Address { uri, .. }) = Address::parse(item) else { continue };
            let identity = Uri::parse(uri).map(|uri| uri.identity());
            assert_eq!(Uri::identity_of(uri).as_deref(), identity.as_deref());
            if let Some(identity) = identity {
                assert_eq!(
                    Uri::parse(&identity).map(|uri| uri.identity()).as_ref(),
                    Some(&identity)
                );
            }
        }
    }
    // What we write has a Content-Length, which may be one header too many.
    if message.headers().iter().count() < shall_sip::MAX_HEADERS {
        let again = Message::parse(message.to_bytes()).expect("what we write can be read");
        assert_eq!(
            (again.headers().cseq(), again.body()),
            (message.headers().cseq(), message.body())
        );
    }
}

/// The body is refused, or what we write of it can be read and from then on stays the same.
fn settles(content_type: &str, input: &[u8]) {
    let rewritten = |part: Part| {
        Bodies::parse(Some(&part.content_type), &part.content)
            .expect("what we write can be read")
            .write()
    };
    let read = Bodies::parse(Some(content_type), &Bytes::copy_from_slice(input));
    if let Some(first) = read.ok().and_then(|bodies| bodies.write()) {
        let second = rewritten(first);
        assert_eq!(second.clone().and_then(rewritten), second);
    }
}

fn unprotect(content_type: &str, input: &[u8]) {
    let Ok(mut envelope) = Envelope::open(Part::new(content_type, input.to_vec())) else { return };
    let key = Key::new(1, &[0; 16]).expect("128 bits");
    for signature in envelope.documents().filter_map(|body| envelope.signature_of(body)) {
        envelope.digest_holds(&signature);
        assert!(!envelope.was_made_with(&signature, &key), "a signature was forged");
    }
    for item in [envelope.encrypted_elements(), envelope.encrypted_uris()].concat() {
        assert!(envelope.ciphertext(&item).and_then(|sealed| sealed.open(&key)).is_none());
    }
    for item in envelope.elements_named("alert-ind longitude").into_iter().take(4) {
        let text = envelope.text(&item).expect("the item is there");
        let sealed = Ciphertext::seal(&text, &key, [0; 12]).expect("it is short");
        envelope.put_ciphertext(&item, &sealed);
        assert_eq!(envelope.ciphertext(&item), Some(sealed));
        envelope.put_text(&item, &text);
    }
    envelope.close();
}

fn multipart(input: &[u8]) {
    settles("multipart/mixed;boundary=b", input);
    unprotect("multipart/mixed;boundary=b", input);
    settles("application/sdp", input);
    let _ = SecurityData::parse(input);
}

/// The first line is the media type.
fn xml(input: &[u8]) {
    let Some(end) = input.iter().position(|&byte| byte == b'\n') else { return };
    let content_type = String::from_utf8_lossy(&input[..end]);
    settles(&content_type, &input[end + 1..]);
    unprotect(&content_type, &input[end + 1..]);
}

fn floor(input: &[u8]) {
    let rewritten = |packet: &Packet| {
        let written = match packet {
            Packet::Floor(message) => message.write(),
            Packet::CallControl(message) => message.write(),
        };
        Packet::parse_all(&written).expect("what we write can be read").remove(0)
    };
    for packet in Packet::parse_all(input).unwrap_or_default() {
        let second = rewritten(&packet);
        assert_eq!(rewritten(&second), second);
    }
}

/// Form feeds part the files.
fn rules(input: &[u8]) {
    let sources = |files: &mut dyn Iterator<Item = &[u8]>| {
        let mut sources = Sources::default();
        files.for_each(|text| sources.add("".into(), "case".into(), text));
        sources
    };
    let given = sources(&mut input.split(|&byte| byte == b'\x0c').take(4));
    if let Err(mistakes) = shall_lang::check(&given) {
        assert!(!mistakes.report(&given, false).is_empty());
    }
    if let Ok(tidy) = shall_lang::format(&given) {
        let again = shall_lang::format(&sources(&mut tidy.iter().map(String::as_bytes)));
        assert_eq!(again.ok(), Some(tidy));
    }
}

/// XML is packed as a Word file, since no mutation gets past an archive's checksums.
fn specs(input: &[u8]) {
    // These go to LibreOffice, which is not ours.
    if input.starts_with(b"\xd0\xcf") || input.starts_with(b"{\\rtf") {
        return;
    }
    let names = ["word/document.xml", "word/styles.xml", "word/numbering.xml"];
    let parts: Vec<_> = names.into_iter().zip(input.split(|&byte| byte == b'\x0c')).collect();
    let file = if input.starts_with(b"<") { shall_testdoc::zip(&parts) } else { input.into() };
    if let Ok(spec) = Spec::from_bytes(&file) {
        assert!(shall_spec::diff(&spec.clauses, &spec.clauses).is_empty());
        shall_spec::lint(&spec, &[]);
    }
    if let Ok(request) = ChangeRequest::from_bytes(&file) {
        request.changes();
    }
}

#[test]
fn every_kept_input_passes() {
    for (name, check) in PARSERS {
        let folder = format!("{}/inputs/{name}", env!("CARGO_MANIFEST_DIR"));
        let paths: Vec<_> =
            std::fs::read_dir(folder).unwrap().map(|file| file.unwrap().path()).collect();
        assert!(!paths.is_empty());
        for path in paths {
            println!("{}", path.display());
            check(&std::fs::read(path).unwrap());
        }
    }
}
