//! Each kind of body, read in every form that peers send and written in the strict one.

mod captures;
mod documents;
mod events;
mod multipart;
mod properties;
mod schemas;
mod sdp;

use std::path::PathBuf;

use bytes::Bytes;
use shall_bodies::{Bodies, BodyError};

const INFO_TYPE: &str = "application/vnd.3gpp.mcptt-info+xml";

const OFFER: &str = "v=0\r\no=- 7 8 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 192.0.2.1\r\nt=0 0\r\n\
    m=audio 30000 RTP/AVP 97 0\r\na=rtpmap:97 AMR-WB/16000\r\na=fmtp:97 mode-set=2\r\n\
    m=application 30002 udp MCPTT\r\na=fmtp:MCPTT mc_queueing;mc_priority=5\r\n";

/// Out of order, partly bare, and with things that the schema has no place for.
const LOCATION: &str = r#"<location-info xmlns:v="urn:vendor">
    <Report ReportType="emergency" ReportID="r&amp;1"><CurrentLocation>
    <v:floor level="3">third</v:floor>
    <CurrentCoordinate><latitude>7654321</latitude>
    <longitude><threebytes>1234567</threebytes></longitude></CurrentCoordinate>
    <MbsfnArea>9</MbsfnArea><MbmsSaId><SaId TriggerId="t2">513</SaId></MbmsSaId>
    <NeighbouringEcgi>no cell</NeighbouringEcgi>
    <CurrentServingEcgi><Ecgi>0010010000000000000000000000000101</Ecgi></CurrentServingEcgi>
    </CurrentLocation><TriggerId>t1</TriggerId></Report></location-info>"#;

/// A request's mcptt-info with these parameters.
fn info(params: &str) -> String {
    format!(
        "<mcpttinfo xmlns=\"urn:3gpp:ns:mcpttInfo:1.0\"><mcptt-Params>{params}</mcptt-Params></mcpttinfo>"
    )
}

fn read(content_type: &str, body: impl AsRef<[u8]>) -> Result<Bodies, BodyError> {
    Bodies::parse(Some(content_type), &Bytes::copy_from_slice(body.as_ref()))
}

fn shared(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../../shared").join(name)
}
