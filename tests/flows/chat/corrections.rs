//! The UPDATE that corrects Resource-Priority (TS 29.379 6.6.3.1.5), wherever it is called for.

use super::emergencies::{WAYS, Way, summons};
use crate::lab::*;

const UPGRADES: [(Edit, &str); 2] =
    [(Draft::emergency, EMERGENCY), (Draft::imminent_peril, IMMINENT_PERIL)];

#[test]
fn an_upgrade_at_the_wrong_priority_is_corrected_before_anyone_is_told() {
    let faults: [Edit; 2] =
        [|draft| draft.priority(NORMAL), |draft| draft.without("Resource-Priority")];
    for way in WAYS {
        for (upgrade, priority) in UPGRADES {
            for fault in faults {
                let mut lab = Lab::new();
                let (request, first, second) = way.begin(&mut lab);
                let correction = lab.correction(fault(upgrade(request)), first.as_ref());
                correction.update.at_priority(priority);
                lab.complete(&correction);
                summons(&mut lab, &second, priority);
                lab.expect_state(priority);
            }
        }
    }
}

#[test]
fn a_second_users_indication_at_the_wrong_priority_is_corrected() {
    for way in WAYS {
        for (upgrade, priority) in UPGRADES {
            let mut lab = Lab::new();
            let (request, first, _) = way.begin_in(&mut lab, upgrade);
            let correction = lab.correction(upgrade(request).priority(NORMAL), first.as_ref());
            correction.update.at_priority(priority);
            lab.complete(&correction);
            lab.notices(&["unit2", "unit4"]);
        }
    }
}

#[test]
fn an_ordinary_caller_is_raised_to_the_priority_of_the_call() {
    for (upgrade, priority) in UPGRADES {
        let mut lab = Lab::new();
        Way::Invite.begin_in(&mut lab, upgrade);
        let correction = lab.correction(chat("unit4", "ops"), None);
        correction.update.at_priority(priority);
        lab.complete(&correction).is_from_the_focus().lacks("Warning");
        lab.expect_state(priority);
    }
}

#[test]
fn a_peril_caller_is_raised_to_the_emergency_in_progress() {
    let mut lab = Lab::new();
    lab.emergency_call();
    let correction = lab.correction(chat("unit3", "ops").imminent_peril(), None);
    correction.update.at_priority(EMERGENCY);
    lab.complete(&correction).warns(INFO_PENDING);
    lab.accept_on(&correction.leg, "INFO").indicates(&[Emergency(true), Peril(false)]);
    lab.expect_state(EMERGENCY);
}

#[test]
fn an_emergency_at_the_priority_of_the_peril_that_it_replaces_is_corrected_and_accepted() {
    for way in WAYS {
        let mut lab = Lab::new();
        let (request, first, second) = way.begin_in(&mut lab, Draft::imminent_peril);
        let request = request.emergency().priority(IMMINENT_PERIL);
        let correction = lab.correction(request, first.as_ref());
        correction.update.at_priority(EMERGENCY);
        lab.complete(&correction);
        summons(&mut lab, &second, EMERGENCY);
    }
}

#[test]
fn an_ending_at_the_wrong_priority_is_corrected_to_normal_and_accepted() {
    let endings: [Edit; 2] = [Draft::ending_emergency, Draft::ending_peril];
    for ((upgrade, priority), ending) in UPGRADES.into_iter().zip(endings) {
        let mut lab = Lab::new();
        let (request, first, second) = Way::Reinvite.begin_in(&mut lab, upgrade);
        let correction = lab.correction(ending(request).priority(priority), first.as_ref());
        correction.update.at_priority(NORMAL);
        lab.complete(&correction);
        lab.accept_on(&second, "INVITE").at_priority(NORMAL);
        lab.notice("unit4");
        lab.expect_state(NORMAL);
    }
}

#[test]
fn the_priorities_are_the_configured_ones() {
    let mut lab = Lab::with_policy("emergency_priority = \"mcpttq.9\"");
    let (first, second) = lab.ordinary_call();
    let correction = lab.correction(first.reinvite().emergency(), Some(&first));
    correction.update.at_priority("mcpttq.9");
    lab.complete(&correction);
    summons(&mut lab, &second, "mcpttq.9");
}

#[test]
fn the_priority_of_a_peril_that_is_not_there_is_corrected_in_an_upgrade_but_refused_in_a_call() {
    let mut lab = Lab::new();
    let (first, second) = lab.ordinary_call();
    lab.ask(chat("unit3", "ops").emergency().priority(IMMINENT_PERIL), 403);
    let correction =
        lab.correction(first.reinvite().emergency().priority(IMMINENT_PERIL), Some(&first));
    lab.complete(&correction);
    summons(&mut lab, &second, EMERGENCY);
}

#[test]
fn a_refused_update_does_not_stop_the_upgrade() {
    for way in WAYS {
        for (upgrade, priority) in UPGRADES {
            let mut lab = Lab::new();
            let (request, first, second) = way.begin(&mut lab);
            let correction = lab.correction(upgrade(request).priority(NORMAL), first.as_ref());
            lab.reply(&correction.update, 488);
            let ok = lab.expect(&correction.invite, 200);
            lab.ack(&ok);
            summons(&mut lab, &second, priority);
        }
    }
}

#[test]
fn a_request_that_cannot_take_a_reliable_183_goes_uncorrected() {
    let obstacles: [Edit; 2] =
        [|draft| draft.header("Supported", "timer"), |draft| draft.without("application/sdp")];
    for obstacle in obstacles {
        let mut lab = Lab::new();
        let (first, second) = lab.ordinary_call();
        lab.change(obstacle(first.reinvite().emergency().priority(NORMAL))).describes_our_media();
        summons(&mut lab, &second, EMERGENCY);
    }
}

#[test]
fn a_caller_that_requires_100rel_is_corrected() {
    let mut lab = Lab::new();
    let invite = chat("unit1", "pair").emergency().priority(NORMAL);
    let correction = lab.correction(invite.without("Supported").header("Require", "100rel"), None);
    lab.complete(&correction);
}

on_server! {
    an_upgrade_at_the_wrong_priority_is_corrected_before_anyone_is_told,
    a_second_users_indication_at_the_wrong_priority_is_corrected,
    an_ordinary_caller_is_raised_to_the_priority_of_the_call,
    a_peril_caller_is_raised_to_the_emergency_in_progress,
    an_emergency_at_the_priority_of_the_peril_that_it_replaces_is_corrected_and_accepted,
    an_ending_at_the_wrong_priority_is_corrected_to_normal_and_accepted,
    the_priorities_are_the_configured_ones,
    the_priority_of_a_peril_that_is_not_there_is_corrected_in_an_upgrade_but_refused_in_a_call,
    a_refused_update_does_not_stop_the_upgrade,
    a_request_that_cannot_take_a_reliable_183_goes_uncorrected,
    a_caller_that_requires_100rel_is_corrected,
}
