//! The MCPTT system's side of XML protection, written with none of the product's code.

use base64::Engine as _;
use base64::engine::general_purpose::{STANDARD, URL_SAFE};
use ring::aead::{AES_128_GCM, Aad, LessSafeKey, Nonce, UnboundKey};
use ring::digest::{SHA256, digest};
use ring::hmac;

use crate::lab::*;

pub(super) const SIGNED_TYPE: &str = "application/vnd.3gpp.mcptt-signed+xml";
pub(super) const DSIG: &str = "http://www.w3.org/2000/09/xmldsig#";
pub(super) const UNSIGNED: &str = "139 integrity protection check failed";
pub(super) const UNREAD: &str = "140 unable to decrypt XML content";
const IV: [u8; 12] = *b"twelve bytes";

#[derive(Clone, Copy)]
pub(super) struct Key {
    pub(super) id: u32,
    pub(super) secret: [u8; 16],
}

/// The lab sends with this one.
pub(super) const KEY: Key = Key { id: 0x3000_0001, secret: *b"the key of today" };
/// The lab also holds this one.
pub(super) const OLD_KEY: Key = Key { id: 0x3000_0002, secret: *b"the key of yore." };

pub(super) fn keyed(policy: &str) -> Lab {
    let folder = tempfile::tempdir().unwrap();
    let tables = [KEY, OLD_KEY].map(|key| {
        let file = folder.path().join(key.id.to_string());
        std::fs::write(&file, format!("{:032x}\n", u128::from_be_bytes(key.secret))).unwrap();
        format!("[[xml_key]]\nid = {}\nfile = {file:?}\n", key.id)
    });
    Lab::with(&format!("{}[policy]\n{policy}", tables.concat()))
}

pub(super) fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    let rest = text.split_once(start).unwrap_or_else(|| panic!("no {start} in {text}")).1;
    rest.split_once(end).unwrap().0
}

impl Key {
    pub(super) fn name(self) -> String {
        STANDARD.encode(self.id.to_be_bytes())
    }

    fn cipher(self) -> LessSafeKey {
        LessSafeKey::new(UnboundKey::new(&AES_128_GCM, &self.secret).unwrap())
    }

    fn seal(self, clear: &str) -> Vec<u8> {
        let (nonce, mut bytes) = (Nonce::assume_unique_for_key(IV), clear.as_bytes().to_vec());
        self.cipher().seal_in_place_append_tag(nonce, Aad::empty(), &mut bytes).unwrap();
        bytes
    }

    fn open(self, iv: &[u8], mut sealed: Vec<u8>) -> String {
        let nonce = Nonce::try_assume_unique_for_key(iv).unwrap();
        str::from_utf8(self.cipher().open_in_place(nonce, Aad::empty(), &mut sealed).unwrap())
            .unwrap()
            .into()
    }

    pub(super) fn element(self, name: &str, content: &str) -> String {
        let value = STANDARD.encode([&IV[..], &self.seal(content)].concat());
        format!(
            "<{name} type='Encrypted'><x:EncryptedData xmlns:x='http://www.w3.org/2001/04/xmlenc#'>\
             <x:EncryptionMethod Algorithm='http://www.w3.org/2009/xmlenc11#aes128-gcm'/>\
             <KeyInfo xmlns='{DSIG}'><KeyName>{}</KeyName></KeyInfo>\
             <x:CipherData><x:CipherValue>\n{value}\n</x:CipherValue></x:CipherData>\
             </x:EncryptedData></{name}>",
            self.name()
        )
    }

    pub(super) fn uri(self, clear: &str) -> String {
        let [sealed, iv] = [&self.seal(clear)[..], &IV].map(|bytes| URL_SAFE.encode(bytes));
        let id = self.name();
        format!("sip:{sealed};iv={iv};key-id={id};alg=128-aes-gcm@mc1-encryption.3gppnetwork.org")
    }

    /// The mcptt-info body of an alert from unit1 to ops.
    pub(super) fn alert(self) -> String {
        let uri = |name| format!("<mcpttURI>{}</mcpttURI>", id(name));
        let elements = [
            self.element("mcptt-request-uri", &uri("ops")),
            self.element("mcptt-calling-user-id", &uri("unit1")),
            self.element("alert-ind", "<mcpttBoolean>true</mcpttBoolean>"),
            self.element("mcptt-client-id", "<mcpttString>handset</mcpttString>"),
        ];
        format!(
            "<mcpttinfo xmlns='urn:3gpp:ns:mcpttInfo:1.0'><mcptt-Params>{}</mcptt-Params></mcpttinfo>",
            elements.concat()
        )
    }

    /// The signatures for bodies whose Content-IDs are their places.
    pub(super) fn signatures(self, bodies: &[(&str, &str)]) -> String {
        let each = bodies.iter().enumerate().map(|(at, (_, body))| {
            let hash = STANDARD.encode(digest(&SHA256, body.as_bytes()));
            let info = format!(
                "<SignedInfo xmlns=\"{DSIG}\"><CanonicalizationMethod \
                 Algorithm=\"http://www.w3.org/2001/10/xml-exc-c14n#\"></CanonicalizationMethod>\
                 <SignatureMethod Algorithm=\"http://www.w3.org/2001/04/xmldsig-more#hmac-sha256\">\
                 </SignatureMethod><Reference URI=\"cid:{at}%40peer\">\
                 <DigestMethod Algorithm=\"http://www.w3.org/2001/04/xmlenc#sha256\"></DigestMethod>\
                 <DigestValue>{hash}</DigestValue></Reference></SignedInfo>"
            );
            let value = hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, &self.secret), info.as_bytes());
            format!(
                "<Signature xmlns='{DSIG}'>{info}<SignatureValue>{}</SignatureValue>\
                 <KeyInfo><KeyName>{}</KeyName></KeyInfo></Signature>",
                STANDARD.encode(value),
                self.name()
            )
        });
        format!("<signatures>{}</signatures>", each.collect::<String>())
    }

    pub(super) fn sign(self, draft: Draft, bodies: &[(&str, &str)]) -> Draft {
        carrying(draft, bodies, &self.signatures(bodies))
    }

    /// The clear content of an element that must be encrypted.
    pub(super) fn content_of(self, body: &str, name: &str) -> String {
        let data = between(body, &format!("<{name} type=\"Encrypted\">"), &format!("</{name}>"));
        assert_eq!(between(data, "<KeyName>", "<"), self.name());
        let value = STANDARD.decode(between(data, "<CipherValue>", "<")).unwrap();
        self.open(&value[..12], value[12..].into())
    }

    pub(super) fn original_of(self, uri: &str) -> String {
        let end = format!(";key-id={};alg=128-aes-gcm@mc1-encryption.3gppnetwork.org", self.name());
        assert!(uri.ends_with(&end), "{uri}");
        let [sealed, iv] =
            ["sip:", ";iv="].map(|start| URL_SAFE.decode(between(uri, start, ";")).unwrap());
        self.open(&iv, sealed)
    }

    /// Asserts that each XML body of a message from the IWF has a good signature.
    pub(super) fn has_signed(self, seen: &Seen) {
        let signatures = body_of(seen, SIGNED_TYPE).1;
        let documents =
            parts(seen).into_iter().filter(|part| part.0.ends_with("xml") && part.0 != SIGNED_TYPE);
        let documents: Vec<_> = documents.collect();
        assert_eq!(signatures.matches("<Signature ").count(), documents.len());
        for (_, id, content) in documents {
            let signature = signatures
                .split("<Signature ")
                .find(|s| s.contains(&format!("\"cid:{id}\"")))
                .unwrap();
            let hash = STANDARD.encode(digest(&SHA256, content.as_bytes()));
            assert_eq!(between(signature, "<DigestValue>", "<"), hash);
            let info = format!(
                "<SignedInfo{}</SignedInfo>",
                between(signature, "<SignedInfo", "</SignedInfo>")
            );
            let value = STANDARD.decode(between(signature, "<SignatureValue>", "<")).unwrap();
            hmac::verify(&hmac::Key::new(hmac::HMAC_SHA256, &self.secret), info.as_bytes(), &value)
                .unwrap();
            assert_eq!(between(signature, "<KeyName>", "<"), self.name());
        }
    }
}

/// The draft with these bodies in place of its mcptt-info.
pub(super) fn carrying(draft: Draft, bodies: &[(&str, &str)], signatures: &str) -> Draft {
    let draft = draft.without(INFO_TYPE).part(SIGNED_TYPE, signatures);
    bodies.iter().enumerate().fold(draft, |draft, (at, (kind, body))| {
        draft.without(kind).part(&format!("{kind}\r\nContent-ID: <{at}@peer>"), body)
    })
}

/// The type, Content-ID and content of each part.
fn parts(seen: &Seen) -> Vec<(&str, &str, &str)> {
    let boundary = format!("\r\n--{}", between(&seen.text, ";boundary=", "\r\n"));
    let parts = seen.text.split(&boundary).skip(1).filter_map(|part| part.split_once("\r\n\r\n"));
    let read = parts.map(|(head, content)| {
        let header =
            |name| head.lines().find_map(|line| line.strip_prefix(name)).unwrap_or_default();
        (header("Content-Type: "), header("Content-ID: ").trim_matches(['<', '>']), content)
    });
    read.collect()
}

/// The Content-ID and the content.
pub(super) fn body_of<'a>(seen: &'a Seen, kind: &str) -> (&'a str, &'a str) {
    let (_, id, content) = parts(seen).into_iter().find(|part| part.0 == kind).expect(kind);
    (id, content)
}

/// The receipt and the two notices of an alert in ops, each answered.
pub(super) fn alert_messages(lab: &mut Lab) -> Vec<Seen> {
    let messages: Vec<_> = (0..3).map(|_| lab.expect_request("MESSAGE")).collect();
    messages.iter().for_each(|message| drop(lab.reply(message, 200)));
    messages
}
