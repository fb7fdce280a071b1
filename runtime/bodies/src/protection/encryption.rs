//! AES-128-GCM over the content of an element (XML Encryption 1.1) or the URI in an attribute
//! (TS 24.379 6.6.2.3.4).

use std::collections::BTreeMap;

use base64::Engine as _;
use base64::engine::general_purpose::{STANDARD, URL_SAFE};
use bergshamra_xml::{NodeId, QName};
use quick_xml::escape::escape;
use ring::aead::{Aad, NONCE_LEN, Nonce};

use super::key::{self, Key};
use super::{Envelope, Place, parse};

const AES_128_GCM: &str = "http://www.w3.org/2009/xmlenc11#aes128-gcm";
/// How a URI ends whose user part is ciphertext.
const DOMAIN: &str = "@mc1-encryption.3gppnetwork.org";

/// Something in an [`Envelope`] that is, or can be, encrypted.
#[derive(Debug, Clone, PartialEq)]
pub struct Item {
    body: usize,
    element: NodeId,
    /// `None` for the element's content.
    attribute: Option<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Ciphertext {
    /// `None` if the sender takes it as known.
    pub key_id: Option<u32>,
    iv: [u8; NONCE_LEN],
    /// With the tag at its end.
    sealed: Vec<u8>,
}

impl Ciphertext {
    /// `iv` must be random, and new each time.
    pub fn seal(clear: &str, key: &Key, iv: [u8; NONCE_LEN]) -> Option<Self> {
        let (nonce, mut sealed) = (Nonce::assume_unique_for_key(iv), clear.as_bytes().to_vec());
        key.cipher().seal_in_place_append_tag(nonce, Aad::empty(), &mut sealed).ok()?;
        Some(Self { key_id: Some(key.id()), iv, sealed })
    }

    pub fn open(&self, key: &Key) -> Option<String> {
        let (nonce, mut sealed) = (Nonce::assume_unique_for_key(self.iv), self.sealed.clone());
        let clear = key.cipher().open_in_place(nonce, Aad::empty(), &mut sealed).ok()?;
        str::from_utf8(clear).ok().map(str::to_owned)
    }

    fn id_bytes(&self) -> [u8; 4] {
        self.key_id.unwrap_or_default().to_be_bytes()
    }

    fn to_element(&self) -> String {
        let name = STANDARD.encode(self.id_bytes());
        let value = STANDARD.encode([&self.iv[..], &self.sealed].concat());
        format!(
            "<EncryptedData xmlns=\"http://www.w3.org/2001/04/xmlenc#\" \
             Type=\"http://www.w3.org/2001/04/xmlenc#Content\">\
             <EncryptionMethod Algorithm=\"{AES_128_GCM}\"/>\
             <KeyInfo xmlns=\"http://www.w3.org/2000/09/xmldsig#\"><KeyName>{name}</KeyName></KeyInfo>\
             <CipherData><CipherValue>{value}</CipherValue></CipherData></EncryptedData>"
        )
    }

    fn from_element(data: Place<'_>) -> Option<Self> {
        if data.algorithm("EncryptionMethod").is_some_and(|algorithm| algorithm != AES_128_GCM) {
            return None;
        }
        let value = data.child("CipherData")?.child("CipherValue")?.bytes()?;
        let (iv, sealed) = value.split_first_chunk()?;
        Some(Self { key_id: data.key_id()?, iv: *iv, sealed: sealed.into() })
    }

    fn to_uri(&self) -> String {
        let [sealed, iv, id] =
            [&self.sealed[..], &self.iv, &self.id_bytes()].map(|b| URL_SAFE.encode(b));
        format!("sip:{sealed};iv={iv};key-id={id};alg=128-aes-gcm{DOMAIN}")
    }

    /// The text's own examples have blanks, and `xpk-id` for `key-id`.
    fn from_uri(uri: &str) -> Option<Self> {
        let (user, _) = uri.split_once(':')?.1.rsplit_once('@')?;
        let (sealed, parameters) = user.split_once(';')?;
        let parameter = |names: &[&str]| {
            let mut pairs = parameters.split(';').filter_map(|pair| pair.split_once('='));
            pairs.find(|(name, _)| names.contains(&name.trim())).map(|(_, value)| value.trim())
        };
        if parameter(&["alg"]).is_some_and(|alg| !alg.eq_ignore_ascii_case("128-aes-gcm")) {
            return None;
        }
        Some(Self {
            key_id: Some(key::id_of(&key::decode(parameter(&["key-id", "xpk-id"])?)?)?),
            iv: key::decode(parameter(&["iv"])?)?.try_into().ok()?,
            sealed: key::decode(sealed)?,
        })
    }
}

fn is_encrypted_uri(value: &str) -> bool {
    value.trim_end().to_ascii_lowercase().ends_with(DOMAIN)
}

impl Envelope {
    fn contents(&self, wanted: impl Fn(Place<'_>) -> bool) -> Vec<Item> {
        let found = self.elements().filter(|(_, place)| wanted(*place));
        found.map(|(body, place)| Item { body, element: place.id, attribute: None }).collect()
    }

    /// `wanted` is given the names of the element and the attribute, and the value.
    fn attributes(&self, wanted: impl Fn(&str, &str, &str) -> bool) -> Vec<Item> {
        let mut items = Vec::new();
        for (body, place) in self.elements() {
            for attribute in place.document.element(place.id).iter().flat_map(|e| &e.attributes) {
                let name = &*attribute.name.local_name;
                if attribute.name.prefix.is_none() && wanted(place.name(), name, &attribute.value) {
                    items.push(Item { body, element: place.id, attribute: Some(name.into()) });
                }
            }
        }
        items
    }

    /// `names` are parted by blanks.
    pub fn elements_named(&self, names: &str) -> Vec<Item> {
        self.contents(|place| names.split_whitespace().any(|name| name == place.name()))
    }

    /// `names` are parted by blanks, and each is written as `element/attribute`.
    pub fn attributes_named(&self, names: &str) -> Vec<Item> {
        self.attributes(|element, attribute, _| {
            names.split_whitespace().any(|name| name.split_once('/') == Some((element, attribute)))
        })
    }

    /// Those that hold an `<EncryptedData>`, or say that they do.
    pub fn encrypted_elements(&self) -> Vec<Item> {
        self.contents(|place| {
            place.attribute("type").is_some_and(|kind| kind.eq_ignore_ascii_case("Encrypted"))
                || place.child("EncryptedData").is_some()
        })
    }

    pub fn encrypted_uris(&self) -> Vec<Item> {
        self.attributes(|_, _, value| is_encrypted_uri(value))
    }

    fn place(&self, item: &Item) -> Option<Place<'_>> {
        Some(Place { document: self.bodies.get(item.body)?.document.as_ref()?, id: item.element })
    }

    /// An attribute's value, or an element's content as XML.
    pub fn text(&self, item: &Item) -> Option<String> {
        let Place { document, id } = self.place(item)?;
        match &item.attribute {
            Some(name) => document.get_attribute(id, name).map(str::to_owned),
            None => Some(document.children_iter(id).map(|id| document.node_to_xml(id)).collect()),
        }
    }

    /// `None` if a part of it is missing or malformed, or it names another algorithm.
    pub fn ciphertext(&self, item: &Item) -> Option<Ciphertext> {
        let place = self.place(item)?;
        match &item.attribute {
            Some(name) => Ciphertext::from_uri(place.attribute(name)?),
            None => Ciphertext::from_element(place.child("EncryptedData")?),
        }
    }

    pub fn put_ciphertext(&mut self, item: &Item, ciphertext: &Ciphertext) -> Option<()> {
        let text =
            if item.attribute.is_some() { ciphertext.to_uri() } else { ciphertext.to_element() };
        self.put(item, &text, "Encrypted")
    }

    /// `None` if the text cannot stand there: it is malformed, or itself encrypted.
    pub fn put_text(&mut self, item: &Item, text: &str) -> Option<()> {
        let is_clear = !text.contains("EncryptedData") && !is_encrypted_uri(text);
        is_clear.then(|| self.put(item, text, "Normal"))?
    }

    fn put(&mut self, item: &Item, text: &str, kind: &'static str) -> Option<()> {
        let body = self.bodies.get_mut(item.body)?;
        let (document, id) = (body.document.as_mut()?, item.element);
        let (name, value) = match &item.attribute {
            Some(name) => (name.clone(), text.to_owned()),
            None => {
                let scope = declarations(Place { document, id });
                let content = parse(&format!("<content{scope}>{text}</content>")).ok()?;
                document.children(id).into_iter().for_each(|child| document.detach(child));
                for child in content.children(content.document_element()?) {
                    let child = document.import_subtree(&content, child)?;
                    document.append_child(id, child);
                }
                ("type".into(), kind.into())
            }
        };
        document.element_mut(id)?.set_attribute(QName::local(name), value.into());
        body.changed = true;
        Some(())
    }
}

/// The namespaces in scope, in which decrypted content is read (XML Encryption 1.1 4.5.1).
fn declarations(Place { document, id }: Place<'_>) -> String {
    let mut scope = BTreeMap::new();
    for element in
        [id].into_iter().chain(document.ancestors(id)).filter_map(|id| document.element(id))
    {
        for (prefix, namespace) in &element.namespace_declarations {
            scope.entry(prefix).or_insert(namespace);
        }
    }
    let written = scope.into_iter().map(|(prefix, namespace)| {
        let colon = if prefix.is_empty() { "" } else { ":" };
        format!(" xmlns{colon}{prefix}=\"{}\"", escape(&**namespace))
    });
    written.collect()
}
