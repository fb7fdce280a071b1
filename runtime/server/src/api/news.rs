//! News, written as JSON.

use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde_json::{Value, json};
use shall_engine::{Identity, News};

pub(super) fn to_json(news: &News) -> String {
    let text = |id: &Option<Identity>| id.as_ref().map(Identity::to_string);
    let details = &news.details;
    let point = details.location.as_ref().and_then(shall_bodies::Location::degrees);
    without_nulls(json!({
        "type": &*news.kind,
        "radio": news.radio.as_str(),
        "call": news.call.map(|call| call.to_string()),
        "group": text(&news.group),
        "from": text(&news.from),
        "organisation": news.organisation.as_deref(),
        "emergency": details.emergency,
        "imminent_peril": details.imminent_peril,
        "alert": details.alert,
        "originated_by": text(&details.originated_by),
        "location": point.map(|(north, east)| json!({ "latitude": rounded(north), "longitude": rounded(east) })),
        "broadcast": details.broadcast,
        "manual_answer": details.manual_answer,
        "floor_control": details.floor_control,
        "data": details.security_data.as_ref().map(|data| BASE64_STANDARD.encode(data)),
        "participants": news.participants.as_ref().map(|ids| ids.iter().map(Identity::as_str).collect::<Vec<_>>()),
        "sip_status": news.status,
        "reason": news.reason,
    }))
}

/// The coding on the wire has steps of about 0.00001 degrees; more digits would be noise.
fn rounded(degrees: f64) -> f64 {
    (degrees * 1e6).round() / 1e6
}

/// What is not known is left out.
pub(super) fn without_nulls(mut object: Value) -> String {
    object
        .as_object_mut()
        .into_iter()
        .for_each(|fields| fields.retain(|_, value| !value.is_null()));
    object.to_string()
}
