//! Ids, salts and tokens. They do not follow the seed of the faults.

/// 32 random hex digits.
pub fn random_hex() -> String {
    let mut bytes = [0; 16];
    if getrandom::fill(&mut bytes).is_err() {
        fastrand::fill(&mut bytes);
    }
    hex::encode(bytes)
}

/// Fifteen characters, like the ids of Google's groups and org units.
pub fn short_id() -> String {
    format!("0{}", &random_hex()[..14])
}
