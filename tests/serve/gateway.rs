//! A radio gateway: a client of the API, over HTTP and WebSocket.

use std::collections::VecDeque;
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::time::Instant;

use serde_json::{Value, json};
use tungstenite::client::IntoClientRequest;
use tungstenite::{HandshakeError, Message, WebSocket};

use crate::process::{PATIENCE, Process};

pub(crate) const RADIO1: &str = "sip:radio1@iwf.example";
pub(crate) const RADIO2: &str = "sip:radio2@iwf.example";

pub(crate) type Headers<'a> = &'a [(&'static str, &'a str)];

#[derive(Clone, Copy)]
pub(crate) struct Api(pub(crate) SocketAddr);

#[derive(Debug)]
pub(crate) struct Response {
    pub(crate) status: u16,
    pub(crate) head: String,
    pub(crate) json: Value,
}

impl Api {
    pub(crate) fn of(process: &mut Process) -> Self {
        let line = process.line("serving the radio API");
        Self(line.split(' ').find_map(|word| word.strip_prefix("http=")).unwrap().parse().unwrap())
    }

    pub(crate) fn connect(self) -> TcpStream {
        let stream = TcpStream::connect(self.0).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.set_nodelay(true).unwrap();
        stream
    }

    /// Sends a request such as `GET /v1/radios`, and leaves its response unread.
    pub(crate) fn begin(self, request: &str, headers: Headers, body: &str) -> TcpStream {
        let mut text = format!(
            "{request} HTTP/1.1\r\nConnection: close\r\nContent-Length: {}\r\n",
            body.len()
        );
        if headers.iter().all(|(name, _)| *name != "Host") {
            text += &format!("Host: {}\r\n", self.0);
        }
        text.extend(headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")));
        let mut stream = self.connect();
        stream.write_all(format!("{text}\r\n{body}").as_bytes()).unwrap();
        stream
    }

    pub(crate) fn request(self, request: &str, headers: Headers, body: &str) -> Response {
        Response::read(self.begin(request, headers, body))
    }

    pub(crate) fn post(self, order: &Value) -> Response {
        self.request("POST /v1/orders", &[("Content-Type", "application/json")], &order.to_string())
    }

    /// Opens the WebSocket with this query, or gives the status of the refusal.
    pub(crate) fn try_join(self, query: &str, headers: Headers) -> Result<Gateway, u16> {
        let mut request =
            format!("ws://{}/v1/gateway{query}", self.0).into_client_request().unwrap();
        for (name, value) in headers {
            request.headers_mut().insert(*name, value.parse().unwrap());
        }
        let socket = match tungstenite::client(request, self.connect()) {
            Err(HandshakeError::Failure(tungstenite::Error::Http(refusal))) => {
                return Err(refusal.status().as_u16());
            }
            outcome => outcome.unwrap().0,
        };
        let mut gateway = Gateway { socket, radios: Value::Null, news: VecDeque::new(), orders: 0 };
        let ready = gateway.receive();
        assert_eq!(ready["type"], "ready");
        gateway.radios = ready["radios"].clone();
        Ok(gateway)
    }

    pub(crate) fn join(self, radio: &str) -> Gateway {
        let gateway = self.try_join(&format!("?radio={radio}"), &[]).unwrap();
        assert_eq!(gateway.radios, json!([radio]));
        gateway
    }
}

impl Response {
    pub(crate) fn read(mut stream: TcpStream) -> Self {
        // A refusal may be followed by a reset.
        let mut bytes = Vec::new();
        let _ = stream.read_to_end(&mut bytes);
        let text = String::from_utf8(bytes).unwrap();
        let (head, body) =
            text.split_once("\r\n\r\n").unwrap_or_else(|| panic!("no response: {text:?}"));
        let response = Self {
            status: head[9..12].parse().unwrap(),
            head: head.to_lowercase(),
            json: serde_json::from_str(body).unwrap_or_else(|_| panic!("no JSON: {text}")),
        };
        assert!(response.head.contains("content-type: application/json"), "{text}");
        response
    }
}

pub(crate) struct Gateway {
    pub(crate) socket: WebSocket<TcpStream>,
    pub(crate) radios: Value,
    /// What came while an outcome was awaited.
    news: VecDeque<Value>,
    orders: u64,
}

impl Gateway {
    pub(crate) fn receive(&mut self) -> Value {
        // Pings keep the socket's own timeout from ever running out.
        let deadline = Instant::now() + PATIENCE;
        while Instant::now() < deadline {
            match self.socket.read().unwrap() {
                Message::Text(text) => return serde_json::from_str(&text).unwrap(),
                other => assert!(other.is_ping(), "{other:?}"),
            }
        }
        panic!("nothing came");
    }

    /// Gives an order, whose outcome must have this status.
    #[track_caller]
    pub(crate) fn order(&mut self, mut order: Value, status: u16) -> Value {
        self.orders += 1;
        order["id"] = self.orders.into();
        self.socket.send(Message::text(order.to_string())).unwrap();
        loop {
            let message = self.receive();
            if message["type"] == "outcome" {
                assert_eq!(
                    (&message["id"], &message["status"]),
                    (&order["id"], &status.into()),
                    "{message}"
                );
                return message;
            }
            self.news.push_back(message);
        }
    }

    /// The next news, which must be of this type. News of the floor is passed over, unless it is
    /// what is waited for.
    #[track_caller]
    pub(crate) fn hear(&mut self, kind: &str) -> Value {
        let is_of_floor = |kind: &str| kind.starts_with("floor-");
        loop {
            let news = self.news.pop_front().unwrap_or_else(|| self.receive());
            if is_of_floor(kind) || !news["type"].as_str().is_some_and(is_of_floor) {
                assert_eq!(news["type"], kind, "{news}");
                return news;
            }
        }
    }
}
