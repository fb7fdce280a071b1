//! A SIP call and a real svxlink node hear each other through a real svxreflector.
//!
//! Both programs bind every interface, so the test runs itself again in a network namespace that
//! has only loopback. There no port is taken.

use std::net::UdpSocket;
use std::path::Path;
use std::time::{Duration, Instant};

use shall_media::floor::FloorKind;

use super::likeness::Likeness;
use super::*;
use crate::phone::Phone;
use crate::process::Process;
use crate::rig::{Transport, await_listener};

const INSIDE: &str = "SHALL_TEST_IN_NAMESPACE";
const RECEIVER: &str = "127.0.0.1:10000";
const TRANSMITTER: &str = "127.0.0.1:10001";
const KEY: &str = "a key for the IWF";
const LINK: &str = "[[link]]\nprotocol = \"svxreflector\"\nradio = \"sip:radio1@iwf.example\"\n\
    group = \"sip:ops@iwf.example\"\naddress = \"127.0.0.1:5300\"\ncallsign = \"IWF\"\n";

fn start(program: &str, folder: &Path) -> Process {
    let config =
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/interop/speech/{program}.conf"));
    // Their output is in blocks unless it goes to a terminal.
    let mut command = Command::new("stdbuf");
    Process::start(command.args(["-oL", program, "--config"]).arg(config).env("HOME", folder))
}

fn in_real_time<T>(frames: impl IntoIterator<Item = T>, mut send: impl FnMut(T)) {
    let start = Instant::now();
    for (frame, count) in frames.into_iter().zip(0..) {
        let due = start + Duration::from_millis(20) * count;
        std::thread::sleep(due.saturating_duration_since(Instant::now()));
        send(frame);
    }
}

/// All that comes while `work` runs, and until a second of quiet after it.
fn listen(socket: &UdpSocket, work: impl FnOnce()) -> Vec<Vec<u8>> {
    std::thread::scope(|scope| {
        let listener = scope.spawn(|| {
            let mut buffer = vec![0; 1 << 16];
            let datagrams = std::iter::from_fn(|| {
                let length = socket.recv(&mut buffer).ok()?;
                socket.set_read_timeout(Some(Duration::from_secs(1))).unwrap();
                Some(buffer[..length].to_vec())
            });
            datagrams.take(5000).collect()
        });
        work();
        listener.join().unwrap()
    })
}

fn judge(way: &str, sent: &[i16], other: &[i16], heard: &[i16]) {
    let (likeness, control) = (Likeness::of(sent, heard), Likeness::of(other, heard).mean());
    let (mean, worst, gain) = (likeness.mean(), likeness.worst(), likeness.gain);
    println!(
        "{way}: likeness {mean:.3}, at worst {worst:.3}, of another sentence {control:.3}; gain {gain:.1} dB"
    );
    assert!(mean > 0.87 && worst > 0.75 && control < 0.7 && gain.abs() < 6.0, "{likeness:.2?}");
}

#[test]
#[ignore = "needs svxlink, svxreflector, espeak-ng, sox, Debian's AMR-WB and a network namespace"]
fn a_sip_call_and_an_svxlink_node_hear_each_other() {
    if std::env::var_os(INSIDE).is_none() {
        let name = std::thread::current().name().unwrap().to_owned();
        let mut command = Command::new("unshare");
        command.args(["--map-root-user", "--net"]).arg(std::env::current_exe().unwrap());
        command.args(["--ignored", "--exact", "--nocapture", &name]).env(INSIDE, "1");
        let output = String::from_utf8(filter(&mut command, &[])).unwrap();
        println!("{output}");
        return assert!(output.contains("1 passed"));
    }
    let addresses = filter(Command::new("ip").args(["-oneline", "address"]), &[]);
    assert!(addresses.is_empty(), "this is no fresh namespace");
    filter(Command::new("ip").args(["link", "set", "lo", "up"]), &[]);

    let (dispatch, reply) = (record(DISPATCH), record(REPLY));
    let frames = reference_encode(&[&dispatch[..], &[0; FRAME]].concat(), 2, false);
    let folder = tempfile::tempdir().unwrap();
    let air = UdpSocket::bind(TRANSMITTER).unwrap();
    air.set_read_timeout(Some(crate::process::PATIENCE)).unwrap();
    let mut reflector = start("svxreflector", folder.path());
    await_listener(&reflector, Transport::Tcp, 5300);
    let mut node = start("svxlink", folder.path());
    reflector.line("NODE: Login OK");
    let config = folder.path().join("iwf.toml");
    std::fs::write(&config, format!("{}{LINK}key = \"{KEY}\"", shall_server::LAB)).unwrap();
    let mut iwf =
        Process::start(Command::new(env!("CARGO_BIN_EXE_shall")).arg("serve").arg(config));
    iwf.line("a radio link is up");
    let mut phone = Phone::join("127.0.0.1:5060".parse().unwrap(), "unit1", "AMR-WB/16000");

    // The node's sound card has two channels, and the radio is on the first.
    let transmitted = listen(&air, || {
        phone.take_floor();
        in_real_time(frames, |frame| phone.talk(&pack(frame), FRAME as u32));
        phone.say(FloorKind::Release);
    });
    let heard: Vec<_> = pcm::read(&transmitted.concat()).unwrap().into_iter().step_by(2).collect();
    node.line("Talker start: IWF");
    node.line("Turning the transmitter ON");
    node.line("Turning the transmitter OFF");
    judge("SIP to radio", &dispatch, &reply, &heard);

    let received = [&[0; 10 * FRAME], &reply[..], &[0; 50 * FRAME]].concat();
    let packets = listen(&phone.speech, || {
        in_real_time(received.chunks(FRAME), |frame| {
            let stereo: Vec<_> =
                frame.iter().flat_map(|s| s.to_le_bytes().into_iter().chain([0; 2])).collect();
            air.send_to(&stereo, RECEIVER).unwrap();
        });
    });
    let talker = phone.await_floor(FloorKind::Taken).granted_party;
    assert_eq!(talker.as_deref(), Some("sip:radio1@iwf.example"));
    phone.await_floor(FloorKind::Idle);
    let frames: Vec<_> = packets.iter().map(|packet| unpack(&packet[12..])).collect();
    judge("radio to SIP", &reply, &dispatch, &reference_decode(&frames));

    drop(reflector);
    iwf.line("a radio link is down");
    start("svxreflector", folder.path()).line("IWF: Login OK");
    assert!(!iwf.output().contains(KEY) && !iwf.output().contains("dropped a"), "{}", iwf.output());
}
