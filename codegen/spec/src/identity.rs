//! Which spec a file holds, and in which version.

use std::{fmt, path::Path, str::FromStr, sync::LazyLock};

use regex::Regex;
use serde::{Serialize, Serializer};

use crate::{Error, block::Block, input, structure};

/// A version such as 18.5.0. Later versions compare greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Version {
    /// The 3GPP release, or 0 to 2 for a draft.
    pub release: u16,
    /// Rises with each change of substance.
    pub technical: u16,
    /// Rises with editorial changes.
    pub editorial: u16,
}

/// A spec's number and version.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identity {
    /// Such as "29.379".
    pub number: String,
    /// Such as 18.0.0.
    pub version: Version,
}

/// Tells which spec a file holds from its title page, or failing that from a name in 3GPP's scheme
/// such as `29379-i00.docx`. It parses only the start of the document. A CR gives `None`.
pub fn identify(path: impl AsRef<Path>) -> Result<Option<Identity>, Error> {
    let path = path.as_ref();
    let by_name = Identity::from_file_name(path);
    // Converting a .doc takes seconds, so there the name goes first.
    if by_name.is_some() && path.extension().is_some_and(|end| end.eq_ignore_ascii_case("doc")) {
        return Ok(by_name);
    }
    let start = structure::outline(input::opening(path)?);
    if start.is_change_request {
        return Ok(None);
    }
    Ok(Identity::from_title_page(&start.front).or(by_name))
}

impl Identity {
    pub(crate) fn from_title_page(front: &[Block]) -> Option<Self> {
        static TITLE: LazyLock<Regex> = LazyLock::new(|| {
            let pattern = r"^(?:.*\(|#* ?)(?:3GPP )?T[SR] ?([0-9]{2}\.[0-9]{3}(?:-[0-9]+)?),? (?i:V|version)? ?([0-9]+\.[0-9]+\.[0-9]+)";
            Regex::new(pattern).expect("a valid pattern")
        });
        front.iter().flat_map(Block::cells).find_map(|text| {
            let text = text.replace('\t', " ");
            let found = TITLE.captures(&text)?;
            Some(Self { number: found[1].to_owned(), version: found[2].parse().ok()? })
        })
    }

    /// Reads `29379-i00` or `38101-1-h50`.
    pub(crate) fn from_file_name(path: &Path) -> Option<Self> {
        let (number, version) = path.file_stem()?.to_str()?.rsplit_once('-')?;
        let (digits, part) = number.split_at_checked(5)?;
        let numeric = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        if !numeric(digits) || !(part.is_empty() || numeric(part.strip_prefix('-')?)) {
            return None;
        }
        let number = format!("{}.{}{part}", &digits[..2], &digits[2..]);
        Some(Self { number, version: Version::from_code(version)? })
    }
}

impl Version {
    /// Reads the version of a file name: three digits in base 36, or three pairs of decimal digits.
    pub(crate) fn from_code(code: &str) -> Option<Self> {
        let (width, radix) = match code.len() {
            // Three letters are a word, as in "24379-old", and "cr1" is no version 12.27.1.
            3 if code.ends_with(|c: char| c.is_ascii_digit()) && !code.starts_with("cr") => (1, 36),
            6 => (2, 10),
            _ => return None,
        };
        let at = |n: usize| u16::from_str_radix(code.get(n * width..(n + 1) * width)?, radix).ok();
        Some(Self { release: at(0)?, technical: at(1)?, editorial: at(2)? })
    }
}

impl FromStr for Version {
    type Err = &'static str;

    /// Reads "18.5.0" or "V18.5.0".
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parts = text.trim_start_matches(['V', 'v']).split('.');
        match parts.map(str::parse).collect::<Result<Vec<u16>, _>>().as_deref() {
            Ok(&[release, technical, editorial]) => Ok(Self { release, technical, editorial }),
            _ => Err("a version has three numbers, such as 18.5.0"),
        }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}.{}", self.release, self.technical, self.editorial)
    }
}

impl Serialize for Version {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
