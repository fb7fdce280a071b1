//! The `<ruleset>` of a document: who is granted what (RFC 4745).
//!
//! Rules only ever grant. So a condition that we do not know is false, which can widen nothing.

use shall_engine::Identity;

use super::xml::Element;

pub(super) struct Ruleset(Vec<Rule>);

struct Rule {
    /// One list for each `<identity>`. Someone must match an entry in each.
    identities: Vec<Vec<Whom>>,
    /// The actions that are true.
    grants: Vec<&'static str>,
}

enum Whom {
    One(Identity),
    Many { domain: Option<String>, except: Vec<Whom> },
}

impl Whom {
    fn covers(&self, user: Option<&Identity>) -> bool {
        match (self, user) {
            (Self::One(id), _) => Some(id) == user,
            (Self::Many { domain, except }, None) => domain.is_none() && except.is_empty(),
            (Self::Many { domain, except }, Some(id)) => {
                domain.as_ref().is_none_or(|domain| domain.eq_ignore_ascii_case(id.host()))
                    && !except.iter().any(|whom| whom.covers(user))
            }
        }
    }
}

impl Ruleset {
    /// Keeps what the rules say of `actions`.
    pub(super) fn read(parent: Element, actions: &[&'static str]) -> Self {
        let rules = parent.all("ruleset/rule").into_iter().filter_map(|rule| {
            let is_granted = |action: &&str| {
                let element = rule.one(&format!("actions/{action}"));
                let element = element.or_else(|| rule.one(&format!("actions/anyExt/{action}")));
                element.and_then(Element::boolean) == Some(true)
            };
            let grants = actions.iter().copied().filter(is_granted).collect();
            Some(Rule { identities: conditions(rule)?, grants })
        });
        Self(rules.collect())
    }

    /// For a member of the document's group, or the owner of the profile. `None` asks whether
    /// it holds for every one, whoever that may be.
    pub(super) fn grants(&self, action: &str, user: Option<&Identity>) -> bool {
        self.0.iter().filter(|rule| rule.grants.contains(&action)).any(|rule| {
            rule.identities.iter().all(|list| list.iter().any(|whom| whom.covers(user)))
        })
    }
}

/// `None` if the rule can apply to nobody.
fn conditions(rule: Element) -> Option<Vec<Vec<Whom>>> {
    let mut identities = Vec::new();
    // A misspelt or foreign <conditions> would otherwise leave a rule that applies to all.
    let is_part = |child: &Element| {
        ["conditions", "actions", "transformations"].iter().any(|name| child.is(name))
    };
    let strays = rule.children().filter(|child| !is_part(child));
    for condition in rule.all("conditions").into_iter().flat_map(Element::children).chain(strays) {
        if condition.is("identity") {
            identities.push(condition.children().filter_map(whom).collect());
        } else if !condition.is("is-list-member") {
            return unknown(condition);
        }
    }
    Some(identities)
}

fn whom(element: Element) -> Option<Whom> {
    let is_known = |child: &Element| element.is("many") && child.is("except");
    if let Some(stranger) = element.children().find(|child| !is_known(child)) {
        return unknown(stranger);
    }
    let domain = |element: Element| element.attribute("domain").map(str::to_owned);
    if element.is("one") {
        return element.identity_in("id").map(Whom::One);
    } else if !element.is("many") {
        return unknown(element);
    }
    let mut except = Vec::new();
    for child in element.children() {
        if child.attribute("id").is_some() || domain(child).is_none() {
            except.push(Whom::One(child.identity_in("id")?));
        }
        except.extend(
            domain(child).map(|name| Whom::Many { domain: Some(name), except: Vec::new() }),
        );
    }
    Some(Whom::Many { domain: domain(element), except })
}

fn unknown<T>(condition: Element) -> Option<T> {
    condition.warn(format!(
        "Shall does not know the condition <{}>, so it holds for nobody",
        condition.name()
    ));
    None
}
