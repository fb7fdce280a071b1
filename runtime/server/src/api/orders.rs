//! Orders, read from JSON. A field that an order has no use for is a mistake, not a silent no-op.

use axum::http::StatusCode;
use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use shall_bodies::Location;
use shall_engine::{Action, CallId, Details, Identity, Order};

use super::outcome::Reply;
use crate::config::parse_identity;

/// The length of an identity, and of an order's `id`.
const MAX_TEXT: usize = 256;
/// With its headers, the MESSAGE must still fit one datagram.
const MAX_SECURITY_DATA: usize = 32 << 10;

/// An order with its `id`, by which the gateway knows the outcome.
pub(crate) struct Tagged {
    pub(super) tag: Option<Value>,
    pub(super) order: Order,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    Affiliate,
    Deaffiliate,
    Call,
    Rejoin,
    Answer,
    Decline,
    Change,
    End,
    Press,
    Release,
    Alert,
    CancelAlert,
    Location,
    SecurityData,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Point {
    latitude: f64,
    longitude: f64,
}

pub(super) fn read(json: &[u8]) -> Result<Box<Tagged>, Reply> {
    let refusal = |fault| Reply::refusal(StatusCode::BAD_REQUEST, fault);
    let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
    let given = serde_json::from_slice(json);
    let given = given.map_err(|fault| refusal(format!("an order is one JSON object: {fault}")))?;
    let mut fields = Fields { given, known: Vec::new() };
    let tag = fields.tag().map_err(refusal)?;
    match fields.order() {
        Ok(order) => Ok(Box::new(Tagged { tag, order })),
        Err(fault) => Err(refusal(fault).tagged(tag)),
    }
}

pub(super) fn identity(text: String) -> Result<Identity, String> {
    if text.len() > MAX_TEXT {
        return Err(format!("an identity has at most {MAX_TEXT} bytes"));
    }
    parse_identity(&text)
}

fn call_id(text: String) -> Result<CallId, String> {
    text.parse().map_err(|_| "expected the `call` of an outcome or of news".into())
}

fn security_data(text: String) -> Result<bytes::Bytes, String> {
    let data = BASE64_STANDARD.decode(text).map_err(|fault| format!("expected base64: {fault}"))?;
    let fits = (1..=MAX_SECURITY_DATA).contains(&data.len());
    fits.then(|| data.into()).ok_or_else(|| format!("expected 1 to {MAX_SECURITY_DATA} bytes"))
}

struct Fields {
    given: Map<String, Value>,
    /// Those that were looked for.
    known: Vec<&'static str>,
}

impl Fields {
    fn optional<J: DeserializeOwned, T>(
        &mut self,
        name: &'static str,
        convert: impl FnOnce(J) -> Result<T, String>,
    ) -> Result<Option<T>, String> {
        self.known.push(name);
        let Some(value) = self.given.remove(name).filter(|value| !value.is_null()) else {
            return Ok(None);
        };
        let value = J::deserialize(value).map_err(|fault| fault.to_string()).and_then(convert);
        value.map(Some).map_err(|fault| format!("`{name}`: {fault}"))
    }

    fn required<J: DeserializeOwned, T>(
        &mut self,
        name: &'static str,
        convert: impl FnOnce(J) -> Result<T, String>,
    ) -> Result<T, String> {
        self.optional(name, convert)?.ok_or_else(|| format!("`{name}` is missing"))
    }

    fn flag(&mut self, name: &'static str) -> Result<Option<bool>, String> {
        self.optional(name, Ok::<bool, _>)
    }

    fn tag(&mut self) -> Result<Option<Value>, String> {
        self.optional("id", |tag: Value| {
            let is_sound =
                tag.is_number() || tag.as_str().is_some_and(|text| text.len() <= MAX_TEXT);
            is_sound
                .then_some(tag)
                .ok_or_else(|| format!("expected a number, or a string of up to {MAX_TEXT} bytes"))
        })
    }

    fn location(&mut self, details: &Details) -> Result<Option<Location>, String> {
        let is_emergency = details.emergency == Some(true) || details.alert == Some(true);
        self.optional("location", |point: Map<String, Value>| {
            let point = Point::deserialize(point).map_err(|fault| fault.to_string())?;
            Location::at(point.latitude, point.longitude, is_emergency).ok_or_else(|| {
                "expected degrees: a latitude from -90 to 90, and a longitude from -180 to 180"
                    .into()
            })
        })
    }

    fn order(mut self) -> Result<Order, String> {
        let kind = self.required("type", |name: String| {
            Kind::deserialize(Value::from(name)).map_err(|fault| fault.to_string())
        })?;
        let radio = self.required("radio", identity)?;
        let mut details = Details::default();
        let action = self.action(kind, &mut details)?;
        if let Some(name) =
            self.given.iter().find_map(|(name, value)| (!value.is_null()).then_some(name))
        {
            return Err(format!(
                "this order has no `{name}`; it takes `{}`",
                self.known.join("`, `")
            ));
        }
        let Details { emergency, imminent_peril, alert, .. } = details;
        if matches!(action, Action::Change { .. })
            && emergency.or(imminent_peril).or(alert).is_none()
        {
            return Err("a change needs `emergency`, `imminent_peril` or `alert`".into());
        }
        Ok(Order { radio, action, details })
    }

    fn action(&mut self, kind: Kind, details: &mut Details) -> Result<Action, String> {
        Ok(match kind {
            Kind::Affiliate => Action::Affiliate { group: self.required("group", identity)? },
            Kind::Deaffiliate => Action::Deaffiliate { group: self.required("group", identity)? },
            Kind::Call => self.call(details)?,
            Kind::Rejoin => Action::Rejoin { group: self.required("group", identity)? },
            Kind::Answer => Action::Answer { call: self.required("call", call_id)? },
            Kind::Decline => Action::Decline { call: self.required("call", call_id)? },
            Kind::End => Action::End { call: self.required("call", call_id)? },
            Kind::Press => Action::Press { call: self.required("call", call_id)? },
            Kind::Release => Action::Release { call: self.required("call", call_id)? },
            Kind::Change => {
                details.press = self.flag("press")?.filter(|&is_set| is_set);
                details.emergency = self.flag("emergency")?;
                details.imminent_peril = self.flag("imminent_peril")?;
                details.alert = self.flag("alert")?;
                details.originated_by = self.optional("originated_by", identity)?;
                details.location = self.location(details)?;
                Action::Change { call: self.required("call", call_id)? }
            }
            Kind::Alert => {
                details.alert = Some(true);
                details.location = self.location(details)?;
                Action::Alert { group: self.required("group", identity)? }
            }
            Kind::CancelAlert => {
                details.alert = Some(false);
                details.originated_by = self.optional("originated_by", identity)?;
                details.emergency = self.optional("emergency", |goes_on: bool| match goes_on {
                    true => {
                        Err("only false has a meaning here: it ends the group's emergency".into())
                    }
                    false => Ok(false),
                })?;
                Action::Alert { group: self.required("group", identity)? }
            }
            Kind::Location => {
                details.location = Some(self.location(details)?.ok_or("`location` is missing")?);
                Action::ReportLocation
            }
            Kind::SecurityData => {
                details.security_data = Some(self.required("data", security_data)?);
                Action::SendSecurityData { user: self.required("user", identity)? }
            }
        })
    }

    /// A new call has no alert or peril to cancel, so for those false is the same as none.
    fn call(&mut self, details: &mut Details) -> Result<Action, String> {
        let target = (self.optional("group", identity)?, self.optional("user", identity)?);
        details.emergency = self.flag("emergency")?;
        details.alert = self.flag("alert")?.filter(|&is_set| is_set);
        details.location = self.location(details)?;
        details.press = self.flag("press")?.filter(|&is_set| is_set);
        match target {
            (Some(group), None) => {
                details.imminent_peril = self.flag("imminent_peril")?.filter(|&is_set| is_set);
                details.broadcast = self.flag("broadcast")?;
                Ok(Action::CallGroup { group })
            }
            (None, Some(user)) => {
                details.manual_answer = self.flag("manual_answer")?;
                details.force_answer = self.flag("force_answer")?;
                details.floor_control = self.flag("floor_control")?;
                Ok(Action::CallUser { user })
            }
            _ => Err("a call needs either `group` or `user`".into()),
        }
    }
}
