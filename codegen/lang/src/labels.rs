//! The order of step labels: 1, 2, 2a; a, b; i, ii; and their capitals.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    Digits,
    Letters { capital: bool },
    Roman { capital: bool },
}

impl Style {
    /// The style of a list that starts with `first`. Only there can `i` be told from the letter.
    pub(crate) fn of(first: &str) -> Self {
        let capital = first.starts_with(|c: char| c.is_ascii_uppercase());
        match first.chars().next() {
            Some('i' | 'I') => Self::Roman { capital },
            Some('0'..='9') | None => Self::Digits,
            Some(_) => Self::Letters { capital },
        }
    }

    /// The label of the `n`th step, from 1.
    pub(crate) fn label(self, n: usize) -> String {
        let (text, capital) = match self {
            Self::Digits => (n.to_string(), false),
            Self::Letters { capital } => {
                let letter = char::from(b'a' + ((n - 1) % 26) as u8);
                (letter.to_string().repeat((n - 1) / 26 + 1), capital)
            }
            Self::Roman { capital } => {
                let ones = ["", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"];
                ("x".repeat(n / 10) + ones[n % 10], capital)
            }
        };
        if capital { text.to_uppercase() } else { text }
    }
}

/// Follows the labels of one list.
#[derive(Debug, Default)]
pub struct Sequence {
    style: Option<Style>,
    /// The position of the last label, and the suffix that it had, as the `a` of `2a`.
    count: usize,
    suffix: String,
}

impl Sequence {
    /// Takes the next label. If it is out of order, gives the one that was due.
    pub fn take(&mut self, label: &str) -> Result<(), String> {
        let style = *self.style.get_or_insert(Style::of(label));
        let due = style.label(self.count + 1);
        if label != due && self.count > 0 {
            let suffix = label.strip_prefix(&style.label(self.count)).unwrap_or_default();
            let longer_number = style == Style::Digits && label.bytes().all(|b| b.is_ascii_digit());
            let is_label = || (1..100).any(|n| style.label(n) == label);
            if *suffix > *self.suffix && !longer_number && !is_label() {
                self.suffix = suffix.into();
                return Ok(());
            }
        }
        // After a slip the list goes on from the label as written, so one slip is one error.
        self.count = (1..200).find(|&n| style.label(n) == label).unwrap_or(self.count + 1);
        self.suffix.clear();
        if label == due { Ok(()) } else { Err(due) }
    }
}
