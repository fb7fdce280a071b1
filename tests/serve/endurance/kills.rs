//! kill -9 at random moments, while affiliations, alerts and emergencies come and go.

use std::path::Path;
use std::time::{Duration, Instant};

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use shall_server::{Sqlite, Store};

use super::by_form;
use super::system::{Answer, Ask, System, lab_with_groups};

/// Each group stands for one bit of state: in turn an affiliation, an alert and an emergency.
const GROUPS: usize = 48;
const AT_ONCE: usize = 12;

fn change(group: usize, on: bool) -> Ask {
    match group % 3 {
        0 => Ask::Affiliation(on),
        1 => Ask::Alert(on),
        _ if on => Ask::EmergencyCall,
        _ => Ask::EndEmergency,
    }
}

/// Reads a copy, so that it is the server that has to recover from a commit that was cut short.
fn stored_bits(data: &Path) -> Vec<bool> {
    let copy = tempfile::tempdir().unwrap();
    for name in ["shall.db", "shall.db-journal"].iter().filter(|name| data.join(name).exists()) {
        std::fs::copy(data.join(name), copy.path().join(name)).unwrap();
    }
    let records = Sqlite::open(copy.path()).unwrap().load().unwrap();
    let bit = |group: usize| {
        let subject = format!("sip:g{group}@iwf.example");
        let sign = ["\"clients\":[\"c\"]", "\"alerting\":[\"sip:unit2", "\"emergency\":true"];
        let mut own = records.iter().filter(|record| record.subject == subject);
        own.any(|record| record.value.as_ref().unwrap().contains(sign[group % 3]))
    };
    (0..GROUPS).map(bit).collect()
}

/// What was last acknowledged for each group. `None` while a change has had no answer.
struct Ledger {
    bits: Vec<Option<bool>>,
    acknowledged: usize,
}

impl Ledger {
    fn note(&mut self, answer: &Answer) {
        if answer.ask != Ask::HangUp {
            assert_eq!(answer.status, 200, "{answer:?}");
            self.bits[answer.group] = Some(answer.ask == change(answer.group, true));
            self.acknowledged += 1;
        }
    }
}

#[test]
fn kills_under_load_lose_nothing_that_was_acknowledged() {
    let (kills, mut random) = (by_form(4, 100), StdRng::seed_from_u64(8));
    let (config, data) = (lab_with_groups(GROUPS), tempfile::tempdir().unwrap());
    // A starved machine must not pass for a failing disk, or for congestion.
    let patient = "[store]\npatience = \"1m\"\n[limits]\ncongested_lag = \"1m\"\n";
    let text = std::fs::read_to_string(&config).unwrap() + patient;
    std::fs::write(&config, text).unwrap();
    let mut ledger = Ledger { bits: vec![Some(false); GROUPS], acknowledged: 0 };
    let (mut next, mut compared, mut cut_short) = (0, 0, 0);
    let mut system = System::new();
    let mut iwf = system.serve(config.path(), data.path());
    for kill in 1..=kills {
        let (enough, mut end) = (ledger.acknowledged + AT_ONCE, None);
        while end.is_none_or(|end| Instant::now() < end) {
            if let Some(on) = ledger.bits[next].take_if(|_| system.under_way() < AT_ONCE) {
                system.ask(change(next, !on), next);
                next = (next + 1) % GROUPS;
            } else if let Some(answer) = system.poll() {
                ledger.note(&answer);
            }
            if end.is_none() && ledger.acknowledged >= enough {
                end = Some(Instant::now() + Duration::from_micros(random.random_range(0..400_000)));
            }
        }
        iwf.process.kill();
        std::iter::from_fn(|| system.poll()).for_each(|answer| ledger.note(&answer));
        system.give_up();

        let stored = stored_bits(data.path());
        for (group, (known, stored)) in ledger.bits.iter_mut().zip(&stored).enumerate() {
            assert!(known.is_none_or(|on| on == *stored), "kill {kill} lost a change of g{group}");
            *(if known.is_some() { &mut compared } else { &mut cut_short }) += 1;
            *known = Some(*stored);
        }
        iwf = system.serve(config.path(), data.path());
        (2..GROUPS).step_by(3).for_each(|group| system.ask(Ask::ProbeEmergency, group));
        for Answer { group, status, .. } in system.finish() {
            assert_eq!(status, if stored[group] { 488 } else { 403 }, "g{group}, kill {kill}");
        }
    }
    println!(
        "{kills} kills, {} changes acknowledged, {cut_short} cut short, {compared} states compared, none lost",
        ledger.acknowledged
    );
}
