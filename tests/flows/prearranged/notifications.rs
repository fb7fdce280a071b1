//! Each change in who takes part reaches the subscribers to the call's conference events.

use super::scenes::*;

#[test]
fn subscribers_hear_of_each_way_of_coming_and_going() {
    let mut lab = Lab::new();
    let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
    lab.pick_up(&second);
    let (first, ok) = lab.connected(&call);
    let (watcher, _) = lab.subscribe(watch_call(&first));
    let mut leg = lab.pick_up(&fourth);
    for entry in [fire("unit4"), fire("unit4").uri(&ok.contact())] {
        lab.notified(&watcher).lists("fire", &["unit1", "unit2", "unit4"]);
        lab.hang_up(&leg);
        lab.notified(&watcher).lists("fire", &["unit1", "unit2"]);
        leg = lab.call(entry).0;
    }
    lab.notified(&watcher).lists("fire", &["unit1", "unit2", "unit4"]);
}

#[test]
fn one_who_is_in_early_hears_when_the_caller_is_answered() {
    type Outcome = fn(&mut Lab, &Seen);
    let accepts: Outcome = |lab, fourth| drop(lab.pick_up(fourth));
    let required = listing("required", &["unit4"]);
    let cases: [(&str, Outcome); 5] = [
        ("minimum_to_start = 2", accepts),
        ("minimum_to_start = 2", |lab, fourth| drop(lab.reply_with(fourth, unconfirmed(fourth)))),
        (&required, accepts),
        (&required, |lab, fourth| drop(lab.reply(fourth, 486))),
        (&required, |lab, _| lab.advance(secs(TNG1))),
    ];
    for (keys, outcome) in cases {
        let mut lab = fire_lab(keys, "");
        let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
        let leg = lab.pick_up(&second);
        let (_, first) = lab.subscribe(watch_call(&leg));
        first.lists("fire", &["unit1 dialing-in", "unit2"]);
        outcome(&mut lab, &fourth);
        lab.connected(&call);
        let last = lab.settle().pop().expect("a NOTIFY");
        assert!(last.method() == Some("NOTIFY") && !last.text.contains("dialing-in"), "{last:?}");
    }
}

on_server! {
    subscribers_hear_of_each_way_of_coming_and_going,
    one_who_is_in_early_hears_when_the_caller_is_answered,
}
