//! A message from the IWF. rsip reads it, so that our own parser is not its only judge.

use std::fmt;
use std::time::Duration;

use rsip::SipMessage;
use rsip::message::HasHeaders;
use shall_sip::{Flow, Transmit};

use super::{INFO_TYPE, id};

#[derive(Clone)]
pub(crate) struct Seen {
    pub(crate) text: String,
    pub(crate) flow: Flow,
    /// Since the lab started.
    pub(crate) at: Duration,
    message: SipMessage,
}

impl fmt::Debug for Seen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (start, cseq) =
            (self.text.lines().next().unwrap(), self.header("CSeq").unwrap_or_default());
        write!(f, "{start} ({cseq}) for {:?} at {:?}", self.element("mcptt-request-uri"), self.at)
    }
}

impl Seen {
    pub(crate) fn new(transmit: &Transmit, at: Duration) -> Self {
        let text = String::from_utf8(transmit.bytes.to_vec()).unwrap();
        let message =
            SipMessage::try_from(text.as_str()).unwrap_or_else(|e| panic!("{e}:\n{text}"));
        let seen = Self { text, flow: transmit.flow, at, message };
        assert_eq!(seen.header("Content-Length"), Some(seen.body().len().to_string()));
        let is_no_feature = |line: &String| {
            line.starts_with("*;require;require") || line.starts_with("*;explicit;")
        };
        assert!(!seen.headers("Accept-Contact").iter().any(is_no_feature), "{}", seen.text);
        seen
    }

    pub(crate) fn status(&self) -> Option<u16> {
        match &self.message {
            SipMessage::Response(response) => Some(response.status_code.code()),
            SipMessage::Request(_) => None,
        }
    }

    pub(crate) fn method(&self) -> Option<&str> {
        self.text.split(' ').next().filter(|_| self.message.is_request())
    }

    pub(crate) fn request_uri(&self) -> &str {
        self.text.split(' ').nth(1).unwrap()
    }

    /// The value of each line with this name.
    pub(crate) fn headers(&self, name: &str) -> Vec<String> {
        let lines = self.message.headers().iter().map(ToString::to_string);
        let value = |line: String| {
            let (found, value) = line.split_once(':')?;
            found.eq_ignore_ascii_case(name).then(|| value.trim().to_owned())
        };
        lines.filter_map(value).collect()
    }

    pub(crate) fn header(&self, name: &str) -> Option<String> {
        self.headers(name).into_iter().next()
    }

    pub(crate) fn cseq(&self) -> u32 {
        self.header("CSeq").unwrap().split(' ').next().unwrap().parse().unwrap()
    }

    /// The URI of the Contact.
    pub(crate) fn contact(&self) -> String {
        self.header("Contact").expect("Contact").split(['<', '>']).nth(1).unwrap().into()
    }

    pub(crate) fn body(&self) -> &str {
        self.text.split_once("\r\n\r\n").unwrap().1
    }

    pub(crate) fn part(&self, content_type: &str) -> Option<&str> {
        let own = self.header("Content-Type")?;
        let Some(boundary) = own.strip_prefix("multipart/mixed;boundary=") else {
            return (own == content_type).then(|| self.body());
        };
        let (_, rest) = self.body().split_once(&format!("Content-Type: {content_type}\r\n"))?;
        let content = rest.split_once("\r\n")?.1;
        Some(content.split_once(&format!("\r\n--{boundary}"))?.0)
    }

    pub(crate) fn sdp(&self) -> Option<&str> {
        self.part("application/sdp")
    }

    /// The text of an mcptt-info element, still escaped.
    pub(crate) fn element(&self, name: &str) -> Option<String> {
        let (before, _) = self.part(INFO_TYPE)?.split_once(&format!("</{name}>"))?;
        let wrappers = ["</mcpttURI>", "</mcpttString>", "</mcpttBoolean>"];
        let inner = wrappers.iter().find_map(|end| before.strip_suffix(end)).unwrap_or(before);
        Some(inner.rsplit('>').next()?.into())
    }

    /// Asserts an element's value. A user or group may go by its short name.
    #[track_caller]
    pub(crate) fn has(&self, name: &str, value: &str) -> &Self {
        let found = self.element(name);
        let fits = found.as_ref().is_some_and(|found| found == value || *found == id(value));
        assert!(fits, "<{name}> should be {value}:\n{}", self.text);
        self
    }

    /// Asserts that there is no such element, header or body part.
    #[track_caller]
    pub(crate) fn lacks(&self, name: &str) -> &Self {
        let found = self.element(name).or(self.header(name)).or(self.part(name).map(Into::into));
        assert!(found.is_none(), "there should be no {name}:\n{}", self.text);
        self
    }

    /// Asserts that a header has exactly one line, with this value.
    #[track_caller]
    pub(crate) fn with(&self, name: &str, value: &str) -> &Self {
        assert_eq!(self.headers(name), [value], "{}", self.text);
        self
    }

    /// Asserts that some line of a header holds this text.
    #[track_caller]
    pub(crate) fn mentions(&self, name: &str, text: &str) -> &Self {
        let found = self.headers(name).iter().any(|line| line.contains(text));
        assert!(found, "{name} should hold {text}:\n{}", self.text);
        self
    }

    /// Asserts the whole Warning, given its code and text.
    #[track_caller]
    pub(crate) fn warns(&self, text: &str) -> &Self {
        self.with("Warning", &format!("399 iwf.example \"{text}\""))
    }
}
