//! Headless Chromium, driven by its DevTools protocol. It can reach loopback alone.

use std::net::TcpStream;
use std::process::Command;

use base64::prelude::*;
use serde_json::{Value, json};
use tungstenite::{Message, WebSocket};

use crate::process::{PATIENCE, Process, eventually};

pub(super) struct Chromium {
    socket: WebSocket<TcpStream>,
    session: Option<Value>,
    calls: u64,
    /// Exceptions, and what the content security policy has blocked.
    pub(super) complaints: Vec<String>,
    _process: Process,
    pub(super) folder: tempfile::TempDir,
}

impl Chromium {
    pub(super) fn open(url: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut process = Process::start(
            Command::new("chromium")
                .args([
                    "--headless",
                    "--no-sandbox",
                    "--disable-gpu",
                    "--disable-background-networking",
                ])
                .args([
                    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                    "--no-proxy-server",
                ])
                .args(["--remote-debugging-port=0", "--hide-scrollbars"])
                .arg(format!("--user-data-dir={}", folder.path().join("profile").display())),
        );
        let line = process.line("DevTools listening");
        let address = line.rsplit(' ').next().unwrap();
        let stream = TcpStream::connect(address.split('/').nth(2).unwrap()).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        let socket = tungstenite::client(address, stream).unwrap().0;
        let mut browser = Self {
            socket,
            session: None,
            calls: 0,
            complaints: Vec::new(),
            _process: process,
            folder,
        };
        let downloads = json!({"behavior": "allow", "downloadPath": browser.folder.path()});
        browser.call("Browser.setDownloadBehavior", downloads);
        let target =
            browser.call("Target.createTarget", json!({"url": "about:blank"}))["targetId"].take();
        let attachment = json!({"targetId": target, "flatten": true});
        browser.session =
            Some(browser.call("Target.attachToTarget", attachment)["sessionId"].take());
        for domain in ["Runtime.enable", "Log.enable"] {
            browser.call(domain, json!({}));
        }
        browser.resize(1440, 1000);
        browser.set_scheme("light");
        browser.call("Page.navigate", json!({"url": url}));
        browser
    }

    pub(super) fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut call = json!({"id": self.calls, "method": method, "params": params});
        self.session.iter().for_each(|session| call["sessionId"] = session.clone());
        self.socket.send(Message::text(call.to_string())).unwrap();
        loop {
            let mut reply: Value =
                serde_json::from_slice(&self.socket.read().unwrap().into_data()).unwrap();
            if reply["id"] == self.calls {
                assert!(reply["error"].is_null(), "{method}: {reply}");
                return reply["result"].take();
            }
            if reply["method"] == "Runtime.exceptionThrown"
                || reply["params"]["entry"]["source"] == "security"
            {
                self.complaints.push(reply["params"].to_string());
            }
        }
    }

    pub(super) fn resize(&mut self, width: u32, height: u32) {
        let metrics =
            json!({"width": width, "height": height, "deviceScaleFactor": 1, "mobile": false});
        self.call("Emulation.setDeviceMetricsOverride", metrics);
    }

    pub(super) fn set_scheme(&mut self, scheme: &str) {
        self.call(
            "Emulation.setEmulatedMedia",
            json!({"features": [{"name": "prefers-color-scheme", "value": scheme}]}),
        );
    }

    pub(super) fn evaluate(&mut self, expression: &str) -> Value {
        let mut result =
            self.call("Runtime.evaluate", json!({"expression": expression, "returnByValue": true}));
        assert!(result["exceptionDetails"].is_null(), "{expression}: {result}");
        result["result"]["value"].take()
    }

    /// Waits until the elements that fit hold `text`, and gives all their text.
    #[track_caller]
    pub(super) fn see(&mut self, selector: &str, text: &str) -> String {
        let read = format!(
            "[...document.querySelectorAll({})].map((it) => it.textContent).join('|')",
            json!(selector)
        );
        let mut seen = String::new();
        let found = eventually(|| {
            seen = self.evaluate(&read).as_str().unwrap().into();
            seen.contains(text).then_some(())
        });
        assert!(found.is_some(), "{selector} has {seen:?} and not {text:?}; {:?}", self.complaints);
        seen
    }

    pub(super) fn click(&mut self, selector: &str) {
        self.evaluate(&format!("document.querySelector({}).click()", json!(selector)));
    }

    /// Types into whatever has the focus.
    pub(super) fn write(&mut self, text: &str) {
        self.call("Input.insertText", json!({"text": text}));
    }

    pub(super) fn press(&mut self, key: &str) {
        let (code, text) = match key {
            "Enter" => (13, "\r"),
            "Escape" => (27, ""),
            _ => (0, key),
        };
        for kind in ["keyDown", "keyUp"] {
            let event =
                json!({"type": kind, "key": key, "windowsVirtualKeyCode": code, "text": text});
            self.call("Input.dispatchKeyEvent", event);
        }
    }

    /// The roles of the controls to which a screen reader could give no name.
    pub(super) fn nameless_controls(&mut self) -> Vec<String> {
        let tree = self.call("Accessibility.getFullAXTree", json!({}))["nodes"].take();
        let controls = [
            "button",
            "link",
            "searchbox",
            "textbox",
            "radio",
            "checkbox",
            "DisclosureTriangle",
            "dialog",
        ];
        let nameless = tree.as_array().unwrap().iter().filter(|node| node["name"]["value"] == "");
        let roles = nameless.filter_map(|node| node["role"]["value"].as_str());
        roles.filter(|role| controls.contains(role)).map(String::from).collect()
    }

    /// Does nothing unless SHALL_SCREENSHOTS names a folder.
    pub(super) fn photograph(&mut self, name: &str) {
        let Some(folder) = std::env::var_os("SHALL_SCREENSHOTS") else { return };
        let picture = self.call("Page.captureScreenshot", json!({}))["data"].take();
        let path = std::path::Path::new(&folder).join(format!("{name}.png"));
        std::fs::write(path, BASE64_STANDARD.decode(picture.as_str().unwrap()).unwrap()).unwrap();
    }
}
