//! REFER: the request that it asks for (RFC 3515, 5368), and the dialog that it is about (RFC 4538).

use bytes::Bytes;
use percent_encoding::percent_decode_str;
use shall_bodies::{Bodies, BodyError};
use shall_sip::{Headers, Uri, syntax};

use crate::call::Dialog;
use crate::cx::Cx;
use crate::message::Message;
use crate::text::Text;

/// The headers of a URI that are read. The others are passed over (RFC 3261 19.1.5).
const HEEDED: [&str; 7] = [
    "Accept-Contact",
    "Answer-Mode",
    "Content-Type",
    "Priv-Answer-Mode",
    "Privacy",
    "Reject-Contact",
    "Resource-Priority",
];

/// The type of a "body" that comes with no Content-Type: TS 24.379 asks clients for none.
fn apparent_type(body: &[u8]) -> String {
    let body = body.trim_ascii_start();
    if let Some(rest) = body.strip_prefix(b"--") {
        let line = rest.split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default();
        return format!("multipart/mixed;boundary={}", String::from_utf8_lossy(line));
    }
    let is_sdp = body.starts_with(b"v=");
    (if is_sdp { "application/sdp" } else { "application/vnd.3gpp.mcptt-info+xml" }).into()
}

/// The request that a URI stands for. `None` if it is no URI.
fn request_of(uri: &str) -> Result<Option<Message>, BodyError> {
    let (target, fields) = uri.split_once('?').unwrap_or((uri, ""));
    if Uri::parse(target).is_none() {
        return Ok(None);
    }
    let (mut headers, mut body) = (Headers::default(), Bytes::new());
    for (name, value) in fields.split('&').filter_map(|field| field.split_once('=')) {
        let (name, value) =
            (percent_decode_str(name).decode_utf8_lossy(), percent_decode_str(value));
        if name.eq_ignore_ascii_case("body") {
            body = value.collect();
        } else if let Some(name) =
            HEEDED.into_iter().find(|known| known.eq_ignore_ascii_case(&name))
        {
            let value = value.decode_utf8_lossy();
            // A line break would let the client write headers of its own into our request.
            if !value.contains(char::is_control) {
                headers.push(name, value.trim());
            }
        }
    }
    let kind = headers.get("Content-Type").map_or_else(|| apparent_type(&body), str::to_owned);
    Ok(Some(Message::view(Some(target.into()), headers, Bodies::parse(Some(&kind), &body)?)))
}

impl Message {
    /// A message that can only be read, and is on no leg.
    pub(super) fn view(uri: Option<Text>, headers: Headers, bodies: Bodies) -> Self {
        let view = Self::reaction(0, headers, &Bytes::new());
        view.content_mut().uri = uri;
        view.content_mut().bodies = bodies;
        view
    }

    /// Reads what a REFER asks for. Its elements become those of that request, so that what the
    /// rules authorise is what they pass on.
    pub(crate) fn read_referral(&self) -> Result<(), BodyError> {
        let content = &mut *self.content_mut();
        let uri = match content.headers.address("Refer-To").map(|address| address.uri) {
            Some(uri) if uri.get(..4).is_some_and(|scheme| scheme.eq_ignore_ascii_case("cid:")) => {
                content
                    .bodies
                    .recipients
                    .as_ref()
                    .and_then(|list| Some(list.uris.first()?.as_str()))
            }
            other => other,
        };
        content.referral = uri.map_or(Ok(None), request_of)?;
        content.bodies.info = content.referral.as_ref().and_then(Self::info);
        Ok(())
    }

    pub fn referral(&self) -> Option<Self> {
        self.content().referral.clone()
    }

    pub fn device(&self) -> Option<Text> {
        let content = self.content();
        let mut caps = content.headers.items("Feature-Caps");
        let token = caps.find_map(|item| syntax::param(item, "+g.3gpp.registration-token"))?;
        Some(syntax::unquote(token).as_ref().into())
    }

    pub fn asks_for_bye(&self) -> bool {
        let content = self.content();
        let method =
            content.uri.as_deref().and_then(Uri::parse).and_then(|uri| uri.param("method"));
        method.is_some_and(|method| method.eq_ignore_ascii_case("BYE"))
    }
}

impl Cx {
    /// Peers disagree on whose tag is the local one, so either order will do.
    pub fn targets(&self, request: &Message, leg: &Dialog) -> bool {
        let content = request.content();
        let Some(value) = content.headers.get("Target-Dialog") else { return true };
        let (named, parameters) = syntax::value_and_params(value);
        let tags = ["local-tag", "remote-tag"].map(|name| syntax::param(parameters, name));
        let name = leg.binding().and_then(|(id, _)| self.node.endpoint.borrow().dialog_name(id));
        name.is_some_and(|name| {
            let is_known = |tag: &str| tag == name.our_tag || tag == name.their_tag;
            named == name.call_id && tags.into_iter().flatten().all(is_known)
        })
    }

    /// As the value of a Replaces header, whose to-tag is its recipient's own (RFC 3891 3).
    pub fn dialog_name(&self, leg: &Dialog) -> Text {
        let name = leg.binding().and_then(|(id, _)| self.node.endpoint.borrow().dialog_name(id));
        let name = name.unwrap_or_default();
        format!("{};to-tag={};from-tag={}", name.call_id, name.their_tag, name.our_tag).into()
    }
}
