//! The vocabulary's reference page.

use std::fmt::Write;

use crate::vocabulary::Vocabulary;

/// The page, in Markdown.
pub fn reference(vocabulary: &Vocabulary) -> String {
    let mut page = String::from(
        "# Vocabulary\n\n\
         The words that rules are written with. [The rule language](rules.md#the-vocabulary) \
         explains each kind.\n\
         `shall vocabulary > docs/vocabulary.md` makes this page from `rules/vocabulary/`.\n",
    );
    for section in vocabulary.entries.chunk_by(|a, b| a.section == b.section) {
        let _ = writeln!(page, "\n## {}\n", section[0].section);
        if section.iter().all(|entry| entry.doc.is_empty()) {
            section.iter().for_each(|entry| page.extend(["- `", &entry.declaration, "`\n"]));
            continue;
        }
        page.push_str("| declaration | meaning |\n| --- | --- |\n");
        for entry in section {
            let _ = writeln!(page, "| `{}` | {} |", entry.declaration, entry.doc);
        }
    }
    page
}
