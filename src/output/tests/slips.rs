use insta::assert_snapshot;

use super::{examples::email, without_assets, written};
use crate::output::{Slip, write_slips};

fn slip(user: &str, name: &str, section: &str) -> Slip {
    Slip {
        name: name.into(),
        email: email(user),
        password: "a<b&c".into(),
        section: section.into(),
        must_change: true,
    }
}

#[test]
fn slips_are_named_escaped_and_in_class_order() {
    let slips = [
        slip("cy", "Cy Marsh", "class-10"),
        slip("bo", "<b>Bo\u{202e} Lind", "class-9"),
        slip("ana", "Ana Ruiz", "class-10"),
        Slip {
            must_change: false,
            ..slip("di", "Di Voss", "/")
        },
    ];
    let page = written(|path| write_slips(path, &slips));
    assert_snapshot!(without_assets(page));
}

#[cfg(unix)]
#[test]
fn slips_are_private() {
    use std::os::unix::fs::MetadataExt;

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("slips.html");
    write_slips(&path, &[slip("ana", "Ana Ruiz", "/")]).unwrap();
    assert_eq!(path.metadata().unwrap().mode() & 0o777, 0o600);
}
