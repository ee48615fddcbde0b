//! A password, or the digest of one.

use secrecy::SecretString;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HashFunction {
    Md5,
    Sha1,
    Crypt,
}

impl HashFunction {
    /// As both APIs and the `hash_function` column spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Md5 => "MD5",
            Self::Sha1 => "SHA-1",
            Self::Crypt => "crypt",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Password {
    pub secret: SecretString,
    /// If set, `secret` is a digest.
    pub hash_function: Option<HashFunction>,
}
