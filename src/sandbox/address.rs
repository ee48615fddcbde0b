//! Google's rules for addresses.

pub fn local_part(address: &str) -> &str {
    address.rsplit_once('@').map_or(address, |(local, _)| local)
}

pub fn domain_of(address: &str) -> &str {
    address.rsplit_once('@').map_or("", |(_, domain)| domain)
}

pub fn is_domain(name: &str) -> bool {
    let is_label = |label: &str| {
        !label.is_empty()
            && label
                .bytes()
                .all(|b| b.is_ascii_alphanumeric() || b == b'-')
    };
    name.len() <= 253 && name.split('.').all(is_label)
}

/// Whether a user, group or alias may have this lower-case address.
pub fn is_hostable(address: &str) -> bool {
    let local = local_part(address);
    let is_word = |word: &str| {
        !word.is_empty()
            && word
                .bytes()
                .all(|b| b.is_ascii_alphanumeric() || b"-_'".contains(&b))
    };
    local.len() <= 64 && local.split('.').all(is_word) && is_domain(domain_of(address))
}

/// Whether mail could be sent there. Other providers allow more than Google does.
pub fn is_deliverable(address: &str) -> bool {
    let local = local_part(address);
    !local.is_empty()
        && local
            .bytes()
            .all(|b| b.is_ascii_graphic() && !b"@<>(),;:\\\"[]".contains(&b))
        && is_domain(domain_of(address))
}

/// Never a user or an alias, though a group may have it.
pub fn is_reserved(address: &str) -> bool {
    matches!(local_part(address), "abuse" | "postmaster")
}

pub fn is_reserved_for_group_alias(address: &str) -> bool {
    const NAMES: [&str; 7] = [
        "admin",
        "administrator",
        "hostmaster",
        "majordomo",
        "root",
        "ssl-admin",
        "webmaster",
    ];
    is_reserved(address) || NAMES.contains(&local_part(address))
}

/// The spelling under which an outside member is kept. For Gmail that is often not the one sent.
pub fn outside_spelling(address: &str) -> String {
    match domain_of(address) {
        "gmail.com" | "googlemail.com" => {
            format!("{}@gmail.com", local_part(address).replace('.', ""))
        }
        _ => address.to_owned(),
    }
}
