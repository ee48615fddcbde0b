//! What keeps a large input small.

use super::*;
use crate::model::{MemberRef, Record};

#[test]
fn rows_share_a_repeated_address_and_have_no_spare_room() {
    let members = "group,member\nstaff,ana\nchess,ben\nStaff,ben\n";
    let files = [("a.csv", members.as_bytes()), ("b.csv", b"email\nana\n")];
    let rows = read_files(&files, &Options::default())
        .unwrap()
        .desired
        .rows;
    assert_eq!(rows.capacity(), 4);
    let mut groups = Vec::new();
    let mut members = Vec::new();
    for row in &rows {
        if let Record::Member(record) = &row.record
            && let Some(MemberRef::Address(member)) = &record.member
        {
            groups.push(record.group.as_ref().unwrap().as_str());
            members.push(member.as_str());
        }
    }
    assert!(std::ptr::eq(groups[0], groups[2]));
    assert!(std::ptr::eq(members[1], members[2]));
}

#[test]
fn rows_keep_their_order_across_batches() {
    let names: String = (0..20_000).map(|number| format!("u{number}\n")).collect();
    let input = read_text(format!("email\n{names}"));
    assert_eq!(printed(&input), format!("email\n{names}"));
    let (_, failed) = &input.failed_files(&[19_999, 8_192])[0];
    assert_eq!(failed, "\u{feff}email\r\nu8192\r\nu19999\r\n".as_bytes());
}
