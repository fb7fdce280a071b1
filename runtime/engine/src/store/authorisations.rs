//! The record of a user's service authorisations, oldest first. It holds no token.

use std::net::SocketAddr;

use serde::de::Error;
use serde::{Deserialize, Serialize};
use shall_sip::{Flow, Transport};

use super::times::Millis;
use super::{Kind, decode_identity};
use crate::access::Binding;

#[derive(Serialize, Deserialize)]
struct Stored {
    public_id: String,
    client: String,
    /// Of a direct client: the transport, our address and its own.
    flow: Option<(String, SocketAddr, SocketAddr)>,
    expires: Option<Millis>,
    answer_mode: Option<String>,
    settings_expire: Option<Millis>,
    device: Option<String>,
}

fn decode_flow(
    (name, local, remote): (String, SocketAddr, SocketAddr),
) -> serde_json::Result<Flow> {
    let mut known = [Transport::Udp, Transport::Tcp, Transport::Tls].into_iter();
    let transport = known.find(|transport| transport.to_string() == name);
    Ok(Flow { transport: transport.ok_or_else(|| Error::custom("no transport"))?, local, remote })
}

pub(crate) static AUTHORISATION: Kind = Kind {
    name: "authorisation",
    urgent: false,
    timers: &[],
    applies: |node, key| node.kept_user(&key.subject).is_some_and(|user| user.is_served()),
    save: |node, key| {
        let stored = |binding: &Binding| Stored {
            public_id: binding.public_id().to_string(),
            client: binding.client().to_string(),
            flow: binding.flow().map(|flow| (flow.transport.to_string(), flow.local, flow.remote)),
            expires: binding.expires().map(|time| node.stored_time(time)),
            answer_mode: binding.answer_mode().map(|mode| mode.to_string()),
            settings_expire: binding.settings_expire().map(|time| node.stored_time(time)),
            device: binding.device().map(|device| device.to_string()),
        };
        let stored: Vec<_> = node.bindings_of(&key.subject).iter().map(stored).collect();
        serde_json::to_string(&stored).ok().filter(|_| !stored.is_empty())
    },
    restore: |node, key, value| {
        let Some(user) = node.kept_user(&key.subject) else { return Ok(()) };
        for stored in serde_json::from_str::<Vec<Stored>>(value)? {
            let public_id = decode_identity(&stored.public_id)?;
            // Somebody else may have got the identity while this user was out of the configuration.
            if node.is_bound(&public_id) {
                continue;
            }
            let flow = stored.flow.map(decode_flow).transpose()?;
            let binding = node.insert_binding(public_id, &user, stored.client.into(), flow);
            binding.set_expires(stored.expires.map(|date| node.restored_time(date)));
            binding.set_answer_mode(stored.answer_mode.map(Into::into));
            binding
                .set_settings_expire(stored.settings_expire.map(|date| node.restored_time(date)));
            binding.set_device(stored.device.map(Into::into));
        }
        Ok(())
    },
};
