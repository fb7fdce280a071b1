//! News on its way from the rules to a gateway.

use bytes::Bytes;
use shall_sip::Headers;

use super::{CallId, Details, News, RadioOutput};
use crate::call::Dialog;
use crate::cx::Cx;
use crate::identity::Identity;
use crate::message::{Kind, Message};
use crate::node::Node;
use crate::rulebook::Flow;
use crate::text::Text;
use crate::user::User;
use crate::wire::warning_text;

impl Cx {
    pub fn news(&self, radio: &User, kind: &Text) -> Flow<Message> {
        Ok(Message::draft(Kind::News { radio: radio.clone(), kind: kind.clone() }, None))
    }

    pub fn call_news(&self, dialog: &Dialog, kind: &Text) -> Flow<Message> {
        Ok(Message::draft(
            Kind::News { radio: dialog.user(), kind: kind.clone() },
            Some(dialog.clone()),
        ))
    }
}

/// Gives news its one response.
pub(super) fn conclude(news: &Message, status: u16) {
    news.feed().push(Message::reaction(status, Headers::default(), &Bytes::new()));
    news.feed().close();
}

impl Node {
    pub(crate) fn send_news(&self, draft: &Message, radio: &User, kind: &Text) {
        draft.mark_sent();
        let (mut side, radio) = (self.radio.borrow_mut(), Identity::from(radio.clone()));
        let id = draft.leg().map(|leg| CallId(leg.number()));
        if !side.reachable.contains(&radio) {
            self.report(crate::Report::Unheard { radio, kind: kind.clone() });
            return conclude(draft, 480);
        }
        let mut news = describe(draft, radio, kind.clone());
        match id.map(|id| side.calls.get_mut(&id)) {
            Some(None) => return conclude(draft, 487),
            Some(Some(call)) => {
                (news.call, news.group, call.announced) = (id, call.group.clone(), true);
                match &**kind {
                    News::INCOMING_CALL => call
                        .ringing
                        .replace(draft.clone())
                        .iter()
                        .for_each(|old| conclude(old, 487)),
                    _ => conclude(draft, 200),
                }
            }
            None => conclude(draft, 200),
        }
        self.history.news(&news, id.map(|id| id.0));
        side.outputs.push_back(RadioOutput::News(Box::new(news)));
    }
}

fn describe(draft: &Message, radio: Identity, kind: Text) -> News {
    let content = draft.content();
    let text = |name| content.bodies.info.as_ref()?.get(name);
    let (flag, id) =
        (|name| shall_bodies::boolean(text(name)?), |name| Identity::parse(text(name)?));
    let mode = content.headers.get("Answer-Mode").map(str::to_ascii_lowercase);
    let warning = content.headers.get("Warning").map(warning_text);
    News {
        radio,
        kind,
        call: None,
        group: id("mcptt-calling-group-id"),
        from: id("mcptt-calling-user-id"),
        organisation: text("mc-org").map(Text::from),
        details: Details {
            emergency: flag("emergency-ind"),
            imminent_peril: flag("imminentperil-ind"),
            alert: flag("alert-ind"),
            originated_by: id("originated-by"),
            location: content.bodies.location.clone(),
            manual_answer: mode.map(|mode| mode.starts_with("manual")),
            force_answer: None,
            press: None,
            floor_control: flag("with-floor-control"),
            broadcast: flag("broadcast-ind"),
            security_data: draft.security_data(),
        },
        participants: content.bodies.conference.as_ref().map(|conference| {
            let present = conference.users.iter().filter(|user| user.is_in_call());
            present.filter_map(|user| Identity::parse(&user.entity)).collect()
        }),
        status: None,
        reason: warning.or(text("reason").map(str::to_owned)),
    }
}
