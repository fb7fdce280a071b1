//! Who hears whom.

use super::*;

#[test]
fn only_the_talker_is_heard_and_only_by_the_others_in_its_room() {
    let mut bench = Bench::new();
    let talker = bench.talker(1, EFFICIENT);
    let [second, third, ringing, elsewhere] = [1, 1, 1, 2].map(|room| bench.party(room, EFFICIENT));
    ringing.controls.live.set(false);
    let packet = amr_packet(1, Packing::BandwidthEfficient);
    bench.send(&talker, &packet);
    let heard = [&talker, &second, &third, &ringing, &elsewhere].map(|p| bench.sent_to(p.address));
    assert_eq!(heard, [vec![], vec![packet.clone()], vec![packet.clone()], vec![], vec![]]);
    bench.send(&second, &packet);
    assert!(bench.batch.is_empty());
}

#[test]
fn forwarding_and_repacking_allocate_nothing() {
    let mut bench = Bench::new();
    let talker = bench.talker(1, EFFICIENT);
    for encoding in [EFFICIENT, ALIGNED].repeat(50) {
        bench.party(1, encoding);
    }
    let packets: Vec<_> = (0..102).map(|n| amr_packet(n, Packing::BandwidthEfficient)).collect();
    // The two batches that take turns grow once each.
    packets[..2].iter().for_each(|packet| bench.send(&talker, packet));
    let cost =
        allocation_counter::measure(|| packets[2..].iter().for_each(|p| bench.send(&talker, p)));
    assert_eq!((cost.count_total, bench.switch.counts().forwarded), (0, 102 * 100));
    assert_eq!(
        bench.sent_to(([192, 0, 2, 1], 1004).into()),
        [amr_packet(101, Packing::OctetAligned)]
    );
}

#[test]
fn speech_is_noticed_once_each_time_that_the_owner_asks() {
    let mut bench = Bench::new();
    let party = bench.party(1, Encoding::Pcmu);
    for _ in 0..2 {
        (0..3).for_each(|n| bench.send(&party, &rtp(n, 0, &[0; 160])));
        assert_eq!([(); 2].map(|()| bench.switch.poll_noticed()), [Some(1000), None]);
        assert_eq!(party.controls.last_speech.get(), Some(bench.now));
        party.controls.noticed.set(false);
    }
}

#[test]
fn joined_lines_pass_speech_and_floor_control_through_our_own_roles_until_they_part() {
    let mut bench = Bench::new();
    let (client, member) = (bench.party(1, EFFICIENT), bench.talker(2, EFFICIENT));
    let [relay, host] = bench.twins([1, 2]);
    bench.switch.join(client.line, relay.line);
    let packet = amr_packet(1, Packing::BandwidthEfficient);
    bench.send(&member, &packet);
    assert_eq!(bench.sent_to(client.address).len(), 1);
    for talks in [false, true] {
        host.controls.talks.set(talks);
        bench.send(&client, &packet);
        assert_eq!(bench.sent_to(member.address).len(), usize::from(talks));
    }

    let [floor, call] =
        [b"MCPT", b"MCPC"].map(|name| [&[0x80, 204, 0, 2, 0, 0, 0, 7], &name[..]].concat());
    let mut send =
        |bytes| bench.switch.handle_datagram(bench.now, PORTS.floor, client.floor(), bytes);
    assert_eq!((send(&floor), send(&call)), (Ok(None), Ok(Some(client.address.port()))));
    assert_eq!(bench.switch.poll_floor(), Some((host.address.port(), floor.clone())));
    bench.switch.send_floor(host.line, &floor);
    assert_eq!(bench.switch.poll_floor(), None);
    bench.switch.poll_batch(&mut bench.batch);
    assert_eq!(bench.sent_to(client.floor()), [floor]);

    bench.switch.part(relay.line);
    bench.send(&member, &packet);
    assert!(bench.batch.is_empty());
}

#[test]
fn speech_does_not_circle_between_rooms_that_are_linked_twice() {
    let mut bench = Bench::new();
    let (talker, listener) = (bench.talker(1, EFFICIENT), bench.party(1, EFFICIENT));
    for end in [bench.twins([1, 2]), bench.twins([1, 2])].iter().flatten() {
        end.controls.talks.set(true);
    }
    bench.send(&talker, &amr_packet(1, Packing::BandwidthEfficient));
    assert_eq!((bench.sent_to(listener.address).len(), bench.batch.datagrams().count()), (1, 1));
}

#[test]
fn a_floor_message_waits_for_the_far_end_to_be_known_and_outlives_its_line() {
    let mut bench = Bench::new();
    let party = bench.open(1);
    bench.switch.send_floor(party.line, b"early");
    bench.switch.place(party.line, [192, 0, 2, 2].into(), None);
    let remote = Remote { floor: Some(party.floor()), ..Remote::default() };
    bench.switch.connect(party.line, remote, agreement(EFFICIENT)).unwrap();
    bench.switch.close(party.line);
    bench.switch.poll_batch(&mut bench.batch);
    assert_eq!(bench.sent_to(party.floor()), [b"early"]);
}
