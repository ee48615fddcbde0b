//! Google's rules for addresses: <https://support.google.com/a/answer/9193374>

pub fn local_part(address: &str) -> &str {
    address.rsplit_once('@').map_or(address, |(local, _)| local)
}

pub fn domain_of(address: &str) -> &str {
    address.rsplit_once('@').map_or("", |(_, domain)| domain)
}

/// Whether `text` is one or more ASCII letters, digits and bytes of `punctuation`.
pub fn is_word(text: &str, punctuation: &[u8]) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || punctuation.contains(&byte);
    !text.is_empty() && text.bytes().all(is_allowed)
}

pub fn is_domain(name: &str) -> bool {
    name.len() <= 253 && name.split('.').all(|label| is_word(label, b"-"))
}

/// Whether a user, group or alias may have this lower-case address.
pub fn is_hostable(address: &str) -> bool {
    let local = local_part(address);
    local.len() <= 64
        && local.split('.').all(|word| is_word(word, b"-_'"))
        && is_domain(domain_of(address))
}

/// Whether mail could be sent there. Other providers allow more than Google does.
pub fn is_deliverable(address: &str) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_graphic() && !b"@<>(),;:\\\"[]".contains(&byte);
    let local = local_part(address);
    !local.is_empty() && local.bytes().all(is_allowed) && is_domain(domain_of(address))
}

/// Whether no user or alias may have this address, though a group may:
/// <https://support.google.com/a/answer/6093413>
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

/// The spelling under which an outside member is kept. A Gmail address loses its dots.
pub fn outside_spelling(address: &str) -> String {
    match domain_of(address) {
        "gmail.com" | "googlemail.com" => {
            format!("{}@gmail.com", local_part(address).replace('.', ""))
        }
        _ => address.to_owned(),
    }
}
