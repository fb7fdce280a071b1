//! Detached XML signatures, one for each XML part, made with HMAC-SHA256 (TS 24.379 6.6.3, F.6).

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use bergshamra_c14n::{C14nMode, canonicalize_doc};
use bergshamra_xml::{NodeId, NodeSet};
use percent_encoding::percent_decode_str;
use ring::digest::{SHA256, digest};
use ring::hmac;

use super::key::Key;
use super::{Body, Envelope, Place, SIGNATURES};
use crate::multipart::Part;

const XMLDSIG: &str = "http://www.w3.org/2000/09/xmldsig#";
const HMAC_SHA256: &str = "http://www.w3.org/2001/04/xmldsig-more#hmac-sha256";
const SHA256_DIGEST: &str = "http://www.w3.org/2001/04/xmlenc#sha256";

/// A received `<Signature>`, with its `<Reference>` to one part.
#[derive(Debug, Clone, PartialEq)]
pub struct Signature {
    holder: usize,
    signature: NodeId,
    reference: NodeId,
    subject: usize,
    /// `None` if the sender takes it as known.
    pub key_id: Option<u32>,
}

impl Signature {
    /// Signs a `<Reference>` of ours. The `<SignedInfo>` is written in its canonical form.
    pub fn write(reference: &str, key: &Key) -> String {
        let signed = format!(
            "<SignedInfo xmlns=\"{XMLDSIG}\">\
             <CanonicalizationMethod Algorithm=\"{}\"></CanonicalizationMethod>\
             <SignatureMethod Algorithm=\"{HMAC_SHA256}\"></SignatureMethod>{reference}</SignedInfo>",
            C14nMode::Inclusive.uri()
        );
        let value = STANDARD.encode(hmac::sign(key.mac(), signed.as_bytes()));
        let name = STANDARD.encode(key.id().to_be_bytes());
        format!(
            "<Signature xmlns=\"{XMLDSIG}\">{signed}<SignatureValue>{value}</SignatureValue>\
             <KeyInfo><KeyName>{name}</KeyName></KeyInfo></Signature>"
        )
    }
}

/// `method` names the algorithm, and may list the prefixes that an exclusive one keeps.
fn canonical(Place { document, id }: Place<'_>, method: Place<'_>) -> Option<Vec<u8>> {
    let mode = C14nMode::from_uri(method.attribute("Algorithm")?)?;
    let prefixes =
        method.child("InclusiveNamespaces").and_then(|list| list.attribute("PrefixList"));
    let prefixes: Vec<_> = prefixes.unwrap_or_default().split_whitespace().collect();
    canonicalize_doc(document, mode, Some(&NodeSet::tree_with_comments(id, document)), &prefixes)
        .ok()
}

impl Envelope {
    pub fn is_signed(&self) -> bool {
        self.bodies.iter().any(|body| body.part.is(SIGNATURES))
            || self.elements().any(|(_, place)| place.name() == "Signature")
    }

    /// Gives a part a Content-ID, and makes the `<Reference>` to it as it now is.
    pub fn reference_to(&mut self, subject: usize, unique: u64) -> Option<String> {
        let body = self.bodies.get_mut(subject)?;
        let id = format!("{unique:016x}@body.invalid");
        let hash = STANDARD.encode(digest(&SHA256, &body.content()));
        let reference = format!(
            "<Reference URI=\"cid:{id}\"><DigestMethod Algorithm=\"{SHA256_DIGEST}\"></DigestMethod>\
             <DigestValue>{hash}</DigestValue></Reference>"
        );
        body.part.id = Some(id);
        Some(reference)
    }

    /// Gives the new part's place.
    pub fn add_body(&mut self, content_type: &str) -> usize {
        self.bodies.push(Body {
            part: Part::new(content_type, ""),
            document: None,
            changed: false,
        });
        self.bodies.len() - 1
    }

    pub fn write_signatures(&mut self, holder: usize, signatures: &str) {
        let content = format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n\
             <signatures xmlns=\"urn:3gpp:ns:mcpttSignedDoc:1.0\">{signatures}</signatures>"
        );
        if let Some(body) = self.bodies.get_mut(holder) {
            (body.part.content, body.changed) = (content.into(), false);
        }
    }

    /// The first signature that refers to a part (RFC 2392 2), if its `<KeyName>` is sound.
    pub fn signature_of(&self, subject: usize) -> Option<Signature> {
        let id = self.bodies.get(subject)?.part.id.as_deref()?;
        let refers = |reference: &Place<'_>| {
            let target = reference.attribute("URI").and_then(|uri| uri.strip_prefix("cid:"));
            reference.name() == "Reference"
                && target.is_some_and(|target| percent_decode_str(target).eq(id.bytes()))
        };
        let mut signatures = self.elements().filter(|(_, place)| place.name() == "Signature");
        signatures.find_map(|(holder, place)| {
            let reference = place.child("SignedInfo")?.children().find(refers)?.id;
            Some(Signature {
                holder,
                signature: place.id,
                reference,
                subject,
                key_id: place.key_id()?,
            })
        })
    }

    fn in_signature(&self, signature: &Signature, id: NodeId) -> Option<Place<'_>> {
        Some(Place { document: self.bodies.get(signature.holder)?.document.as_ref()?, id })
    }

    /// Reference validation. The one transform that is followed is a canonicalisation.
    pub fn digest_holds(&self, signature: &Signature) -> bool {
        let check = || {
            let reference = self.in_signature(signature, signature.reference)?;
            let body = self.bodies.get(signature.subject)?;
            let transforms: Vec<_> =
                reference.child("Transforms").into_iter().flat_map(Place::children).collect();
            let content = match (&transforms[..], body.document.as_ref()?) {
                ([], _) => body.part.content.clone(),
                ([method], document) => {
                    canonical(Place { document, id: document.root() }, *method)?.into()
                }
                _ => return None,
            };
            let stated = reference.child("DigestValue")?.bytes()?;
            let is_sha256 = reference.algorithm("DigestMethod")? == SHA256_DIGEST;
            Some(is_sha256 && digest(&SHA256, &content).as_ref() == stated)
        };
        check() == Some(true)
    }

    /// Signature validation. A value that has been cut short does not pass.
    pub fn was_made_with(&self, signature: &Signature, key: &Key) -> bool {
        let check = || {
            let signature = self.in_signature(signature, signature.signature)?;
            let info = signature.child("SignedInfo")?;
            let signed = canonical(info, info.child("CanonicalizationMethod")?)?;
            let value = signature.child("SignatureValue")?.bytes()?;
            let is_hmac = info.algorithm("SignatureMethod")? == HMAC_SHA256;
            Some(is_hmac && hmac::verify(key.mac(), &signed, &value).is_ok())
        };
        check() == Some(true)
    }
}
