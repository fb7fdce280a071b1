//! An indication that its user has already given is not new, as in a re-INVITE that refreshes the
//! session (TS 29.379 10.2.3.1.1 steps 13 b and 14 b, 10.2.3.1.2 step 4 b, 10.2.3.1.3 step 2 b).

use super::emergencies::WAYS;
use crate::lab::*;

/// unit1 gives the indication twice, as the first user to do so and then as the second.
fn expect_one_telling(upgrade: Edit) {
    for way in WAYS {
        for is_first in [true, false] {
            let mut lab = Lab::new();
            let (request, first, _) =
                if is_first { way.begin(&mut lab) } else { way.begin_in(&mut lab, upgrade) };
            let (leg, _) = lab.call(upgrade(request));
            assert_eq!(lab.settle().len(), 2);
            lab.change(upgrade(first.unwrap_or(leg).reinvite()));
            lab.expect_nothing();
        }
    }
}

#[test]
fn a_repeated_emergency_is_not_told_again() {
    expect_one_telling(Draft::emergency);
}

#[test]
fn a_repeated_peril_is_not_told_again() {
    expect_one_telling(Draft::imminent_peril);
}

on_server! {
    a_repeated_emergency_is_not_told_again,
    a_repeated_peril_is_not_told_again,
}
