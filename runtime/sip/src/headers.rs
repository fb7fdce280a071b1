//! The header fields of a message, in their order, with their values as they were written.

use std::fmt;
use std::ops::Range;

use crate::address::Address;
use crate::syntax;
use crate::via::Via;

/// Names match in any letter case. Compact names are stored in their long form.
///
/// All the text is in one buffer, so a message's headers cost two allocations however many they are.
#[derive(Clone, Default)]
pub struct Headers {
    text: String,
    lines: Vec<Line>,
}

#[derive(Clone, Copy)]
struct Line {
    /// The name's [`digest`].
    digest: u32,
    name: Span,
    value: Span,
}

#[derive(Clone, Copy)]
struct Span(u32, u32);

impl Span {
    fn new(range: Range<usize>) -> Self {
        Self(range.start as u32, range.end as u32)
    }

    fn range(self) -> Range<usize> {
        self.0 as usize..self.1 as usize
    }
}

/// Equal for equal names in any letter case, and different for nearly all others.
#[inline]
fn digest(name: &str) -> u32 {
    let bytes = name.as_bytes();
    let folded = |at: usize| bytes.get(at).map_or(0, |byte| byte | 0x20);
    let length = bytes.len();
    u32::from_le_bytes([
        length as u8,
        folded(0),
        folded(length / 2),
        folded(length.wrapping_sub(1)),
    ])
}

impl Line {
    #[inline]
    fn is(&self, text: &str, digest: u32, name: &str) -> bool {
        self.digest == digest && syntax::same(&text[self.name.range()], name)
    }
}

impl PartialEq for Headers {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl Eq for Headers {}

impl fmt::Debug for Headers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

impl Headers {
    /// With the text of a message's head, for [`Self::push_read`] to refer to.
    pub(crate) fn reading(head: &str) -> Self {
        Self { text: head.into(), lines: Vec::with_capacity(24) }
    }

    /// Adds a line whose name and value are in the head.
    pub(crate) fn push_read(&mut self, name: Range<usize>, value: Range<usize>) {
        let name = match long_name(&self.text[name.clone()]) {
            Some(long) => self.store(|text| text.push_str(long)),
            None => Span::new(name),
        };
        let digest = digest(&self.text[name.range()]);
        self.lines.push(Line { digest, name, value: Span::new(value) });
    }

    fn store(&mut self, write: impl FnOnce(&mut String)) -> Span {
        if self.text.capacity() == 0 {
            self.text.reserve(512);
            self.lines.reserve(12);
        }
        let start = self.text.len();
        write(&mut self.text);
        Span::new(start..self.text.len())
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.lines
            .iter()
            .map(|line| (&self.text[line.name.range()], &self.text[line.value.range()]))
    }

    /// The bytes that the lines take on the wire, at most.
    pub(crate) fn size(&self) -> usize {
        self.lines.iter().map(|line| line.name.range().len() + line.value.range().len() + 4).sum()
    }

    /// The place of the first line called `name`, from `from` on.
    fn position(&self, name: &str, from: usize) -> Option<usize> {
        let digest = digest(name);
        let found =
            self.lines.get(from..)?.iter().position(|line| line.is(&self.text, digest, name));
        found.map(|at| from + at)
    }

    fn value(&self, at: usize) -> &str {
        &self.text[self.lines[at].value.range()]
    }

    /// The value of each line called `name`.
    pub fn lines<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> {
        let mut from = 0;
        std::iter::from_fn(move || {
            from = self.position(name, from)? + 1;
            Some(self.value(from - 1))
        })
    }

    /// The value of the first line called `name`.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.position(name, 0).map(|at| self.value(at))
    }

    /// The items of a list header, whether comma-joined or on lines of their own.
    pub fn items<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> {
        let (mut lines, mut items) = (self.lines(name), syntax::split("", b','));
        std::iter::from_fn(move || {
            loop {
                match items.next() {
                    None => items = syntax::split(lines.next()?, b','),
                    item => return item,
                }
            }
        })
    }

    /// Whether a list of tokens, such as Supported, holds `token`.
    pub fn has(&self, name: &str, token: &str) -> bool {
        self.items(name).any(|item| syntax::same(item, token))
    }

    pub fn push(&mut self, name: &str, value: impl AsRef<str>) {
        self.push_joined(name, &[value.as_ref()]);
    }

    /// Adds a line whose value is these pieces, one after the other.
    pub fn push_joined(&mut self, name: &str, pieces: &[&str]) {
        let name = long_name(name).unwrap_or(name);
        let (digest, name) = (digest(name), self.store(|text| text.push_str(name)));
        let value = self.store(|text| pieces.iter().for_each(|piece| text.push_str(piece)));
        self.lines.push(Line { digest, name, value });
    }

    /// Lengthens the first line called `name`. False if there is none.
    pub fn lengthen(&mut self, name: &str, pieces: &[&str]) -> bool {
        let Some(at) = self.position(name, 0) else { return false };
        let old = self.lines[at].value.range();
        self.lines[at].value = self.store(|text| {
            text.extend_from_within(old);
            pieces.iter().for_each(|piece| text.push_str(piece));
        });
        true
    }

    /// Replaces every line called `name`.
    pub fn set(&mut self, name: &str, value: impl AsRef<str>) {
        self.remove(name);
        self.push(name, value);
    }

    /// Adds a line unless there is one called `name`.
    pub fn set_default(&mut self, name: &str, value: impl AsRef<str>) {
        if self.get(name).is_none() {
            self.push(name, value);
        }
    }

    /// Adds `token` to a list such as Supported, on its existing line, unless it is there.
    pub fn add_token(&mut self, name: &str, token: &str) {
        if !self.has(name, token) {
            self.add_item(name, token);
        }
    }

    /// Adds an item to a list, which is then on one line.
    pub fn add_item(&mut self, name: &str, item: &str) {
        if self.get(name).is_none() {
            return self.push(name, item);
        }
        self.set(name, self.items(name).chain([item]).collect::<Vec<_>>().join(", "));
    }

    pub fn remove(&mut self, name: &str) {
        let digest = digest(name);
        self.lines.retain(|line| !line.is(&self.text, digest, name));
    }

    /// Empty, with room for the lines of `other` and a few more.
    pub(crate) fn with_room_for(other: &Self) -> Self {
        let text = String::with_capacity(other.text.len() + 256);
        Self { text, lines: Vec::with_capacity(other.lines.len() + 6) }
    }

    /// A copy that takes a few more lines without growing.
    pub fn roomy_copy(&self) -> Self {
        let mut copy = Self::with_room_for(self);
        copy.append(self);
        copy
    }

    pub(crate) fn append(&mut self, other: &Self) {
        let Span(offset, _) = self.store(|text| text.push_str(&other.text));
        let moved = |Span(start, end)| Span(start + offset, end + offset);
        let lines = other.lines.iter();
        self.lines.extend(lines.map(|l| Line { name: moved(l.name), value: moved(l.value), ..*l }));
    }

    /// Only the first line called `name`, in no more memory than that needs.
    pub(crate) fn only(&self, name: &str) -> Self {
        let Some(value) = self.get(name) else { return Self::default() };
        let text = [name, value].concat();
        let (own, value) = (Span::new(0..name.len()), Span::new(name.len()..text.len()));
        Self { text, lines: vec![Line { digest: digest(name), name: own, value }] }
    }

    /// Copies the lines called `name` from `other`.
    pub(crate) fn copy(&mut self, other: &Self, name: &str) {
        other.lines(name).for_each(|value| self.push(name, value));
    }

    pub fn top_via(&self) -> Option<Via<'_>> {
        Via::parse(self.items("Via").next()?)
    }

    /// The first address of From, To, Contact or the like.
    pub fn address(&self, name: &str) -> Option<Address<'_>> {
        // From and To are no lists, and a bare URI in them may hold a comma.
        self.items(name).next().and_then(Address::parse).or_else(|| Address::parse(self.get(name)?))
    }

    /// The tag of From or To.
    pub fn tag(&self, name: &str) -> Option<&str> {
        match self.get(name)? {
            list if list.contains(',') => self.address(name)?.tag(),
            // The parser has looked at the URI.
            one => syntax::param(syntax::value_and_params(one).1, "tag").filter(|t| !t.is_empty()),
        }
    }

    pub fn call_id(&self) -> &str {
        self.get("Call-ID").unwrap_or_default()
    }

    /// The number and the method.
    pub fn cseq(&self) -> Option<(u32, &str)> {
        let (number, method) = syntax::first_word(self.get("CSeq")?)?;
        syntax::number(number)?;
        number.parse().ok().zip(Some(method.trim_ascii()).filter(|name| syntax::is_token(name)))
    }

    /// The number that starts a header such as Session-Expires.
    pub fn number(&self, name: &str) -> Option<u32> {
        syntax::number(syntax::value_and_params(self.get(name)?).0)
    }
}

/// The compact forms in IANA's registry of SIP header fields.
pub(crate) fn long_name(name: &str) -> Option<&'static str> {
    let [letter] = name.as_bytes() else { return None };
    Some(match letter.to_ascii_lowercase() {
        b'a' => "Accept-Contact",
        b'b' => "Referred-By",
        b'c' => "Content-Type",
        b'd' => "Request-Disposition",
        b'e' => "Content-Encoding",
        b'f' => "From",
        b'i' => "Call-ID",
        b'j' => "Reject-Contact",
        b'k' => "Supported",
        b'l' => "Content-Length",
        b'm' => "Contact",
        b'o' => "Event",
        b'r' => "Refer-To",
        b's' => "Subject",
        b't' => "To",
        b'u' => "Allow-Events",
        b'v' => "Via",
        b'x' => "Session-Expires",
        b'y' => "Identity",
        _ => return None,
    })
}
