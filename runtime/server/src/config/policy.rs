//! The `[policy]` table. Its keys are the settings that the vocabulary declares.

use std::collections::BTreeMap;

use shall_engine::{Policy, Rulebook, SettingInfo, SettingKind, SettingValue};
use toml::{Spanned, Value};

use super::Mistakes;
use super::documents::Setting;
use super::file::Interval;

pub(super) fn check(
    rules: &Rulebook,
    table: BTreeMap<String, Spanned<Value>>,
    documented: &[Setting],
    mistakes: &mut Mistakes,
) -> Policy {
    let mut policy = Policy::defaults(rules);
    for Setting { place, name, value } in documented {
        let index = rules.settings.iter().position(|setting| setting.name == *name);
        if index.is_none_or(|index| policy.set(index, value.clone()).is_err()) {
            mistakes
                .elsewhere
                .push(format!("{place}: these rules have no such setting as `{name}`"));
        }
    }
    for (name, value) in table {
        let Some(index) = rules.settings.iter().position(|setting| setting.name == name) else {
            let known: Vec<_> = rules.settings.iter().map(|setting| setting.name).collect();
            let known = known.join("`, `");
            mistakes
                .at(value.span(), format!("unknown setting `{name}`, expected one of `{known}`"));
            continue;
        };
        let given = read(&rules.settings[index], value.get_ref());
        let rival =
            documented.iter().find(|setting| setting.name == name && setting.value != given);
        if let Err(expected) = policy.set(index, given) {
            mistakes.at(value.span(), format!("`{name}` must be {expected}"));
        } else if let Some(Setting { place, .. }) = rival {
            mistakes.at(
                value.span(),
                format!("{place} sets `{name}` otherwise; remove one of the two"),
            );
        }
    }
    policy
}

/// What cannot be read as the setting's kind comes out as another kind, which is then refused.
fn read(setting: &SettingInfo, value: &Value) -> SettingValue {
    let unfit = match setting.kind {
        SettingKind::Bool => SettingValue::Number(0),
        _ => SettingValue::Bool(false),
    };
    match (value, setting.kind) {
        (Value::String(text), _) if text == "none" && setting.optional => SettingValue::None,
        (Value::String(text), SettingKind::Duration) => Interval::try_from(text.clone())
            .map_or(unfit, |interval| SettingValue::Duration(interval.0)),
        (Value::String(text), _) => SettingValue::Text(text.as_str().into()),
        (Value::Boolean(value), _) => SettingValue::Bool(*value),
        (Value::Integer(value), _) => u32::try_from(*value).map_or(unfit, SettingValue::Number),
        _ => unfit,
    }
}

pub(super) fn template(rules: &Rulebook) -> String {
    let mut text = String::from(
        "# What the specifications leave to local policy, with the defaults.\n[policy]\n",
    );
    for SettingInfo { name, doc, default, .. } in rules.settings {
        let default = match default {
            SettingValue::None => Value::from("none"),
            SettingValue::Bool(value) => Value::from(*value),
            SettingValue::Number(value) => Value::from(*value),
            SettingValue::Duration(value) => {
                Value::from(humantime::format_duration(*value).to_string())
            }
            SettingValue::Text(value) => Value::from(&**value),
        };
        text += &format!("# {doc}\n{name} = {default}\n");
    }
    text
}
