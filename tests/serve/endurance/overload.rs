//! Three times the calls that the server can carry, with emergency calls among them.

use std::time::{Duration, Instant};

use super::by_form;
use super::system::{Answer, Ask, System, lab_with_groups};
use crate::iwf::Iwf;

const ORDINARY_GROUPS: usize = 1000;
const EMERGENCY_GROUPS: usize = 200;
const EMERGENCIES_A_SECOND: f64 = 10.0;

/// The most memory that the process has had so far, in MiB.
fn peak_memory(iwf: &Iwf) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", iwf.process.id())).unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    line.split_whitespace().next().unwrap().parse::<u64>().unwrap() / 1024
}

/// Calls a second, with eight always under way.
fn capacity(system: &mut System, length: Duration) -> f64 {
    let (start, mut calls) = (Instant::now(), 0);
    while start.elapsed() < length {
        if system.under_way() < 8 {
            calls += 1;
            system.ask(Ask::Call, calls % ORDINARY_GROUPS);
        } else {
            system.poll();
        }
    }
    system.finish();
    calls as f64 / start.elapsed().as_secs_f64()
}

#[derive(Default)]
struct Tally {
    ordinary: usize,
    served: usize,
    refused: usize,
    unanswered: usize,
    emergencies: usize,
    set_up: Vec<Duration>,
    completed: usize,
}

impl Tally {
    fn note(&mut self, answer: &Answer) {
        match (answer.ask, answer.status) {
            (Ask::Call, 200) => self.served += 1,
            (Ask::Call, 500) if answer.has_retry_after => self.refused += 1,
            (Ask::Call, 408) => self.unanswered += 1,
            (Ask::EmergencyCall, 200) => self.set_up.push(answer.took),
            // With 481, another call of the group has just ended this one too.
            (Ask::HangUp, 200 | 481) => self.completed += usize::from(answer.origin != Ask::Call),
            _ => panic!("{answer:?}"),
        }
    }

    fn offer(&mut self, system: &mut System, rate: f64, length: Duration) {
        let (start, before) = (Instant::now(), (self.ordinary, self.emergencies));
        while start.elapsed() < length {
            let seconds = start.elapsed().as_secs_f64();
            for _ in self.ordinary - before.0..(seconds * rate) as usize {
                self.ordinary += 1;
                system.ask(Ask::Call, self.ordinary % ORDINARY_GROUPS);
            }
            for _ in self.emergencies - before.1..(seconds * EMERGENCIES_A_SECOND) as usize {
                self.emergencies += 1;
                system
                    .ask(Ask::EmergencyCall, ORDINARY_GROUPS + self.emergencies % EMERGENCY_GROUPS);
            }
            std::iter::from_fn(|| system.poll()).take(64).for_each(|answer| self.note(&answer));
        }
    }
}

#[test]
fn at_three_times_its_capacity_every_emergency_call_completes() {
    let config = lab_with_groups(ORDINARY_GROUPS + EMERGENCY_GROUPS);
    let (data, mut system) = (tempfile::tempdir().unwrap(), System::new());
    let iwf = system.serve(config.path(), data.path());
    let capacity = capacity(&mut system, Duration::from_secs(by_form(1, 10)));

    // Transactions linger for 32 s, so memory has its level by the end of the first half.
    let (mut tally, half) = (Tally::default(), Duration::from_secs(by_form(2, 45)));
    // The machine may have more time to give now than when the capacity was measured.
    let factor = [3.0, 6.0, 12.0, 24.0].into_iter().find(|factor| {
        tally.offer(&mut system, factor * capacity, half);
        tally.refused > 0
    });
    let (factor, halfway) = (factor.expect("it never became congested"), peak_memory(&iwf));
    tally.offer(&mut system, factor * capacity, half);
    system.finish().iter().for_each(|answer| tally.note(answer));

    let (Tally { ordinary, served, refused, unanswered, emergencies, .. }, end) =
        (&tally, peak_memory(&iwf));
    let mut times = tally.set_up.clone();
    times.sort();
    let [median, most, worst] =
        [50, 99, 100].map(|percent| times[(times.len() - 1) * percent / 100]);
    println!(
        "capacity {capacity:.0} calls/s, offered {factor} times that for {:?}\n\
         ordinary calls: {ordinary}, served {served}, refused {refused}, unanswered {unanswered}\n\
         emergency calls: {emergencies}, completed {}; answered in {median:.0?} (median), \
         {most:.0?} (99%), {worst:.0?} (worst)\n\
         peak memory: {halfway} MiB halfway, {end} MiB at the end",
        2 * half,
        tally.completed,
    );
    assert_eq!(tally.completed, *emergencies);
    assert!(end < by_form(512, halfway * 3 / 2), "memory grew from {halfway} to {end} MiB");

    system.ask(Ask::Call, 0);
    assert!(system.finish().iter().all(|answer| answer.status == 200), "it did not recover");
}
