//! A service account's private key, and the JWTs that it signs.
//!
//! <https://developers.google.com/identity/protocols/oauth2/service-account#httprest>

use aws_lc_rs::{
    rand::SystemRandom,
    signature::{RSA_PKCS1_SHA256, RsaKeyPair},
};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use serde_json::{Value, json};

pub struct SigningKey {
    pair: RsaKeyPair,
    /// Tells Google which of the account's keys this is.
    id: Option<String>,
}

impl SigningKey {
    /// `None` unless the text holds an RSA private key, as PKCS #8 (Google's form) or PKCS #1.
    pub fn from_pem(text: &str, id: Option<String>) -> Option<Self> {
        let block = pem::parse(text).ok()?;
        let pair = RsaKeyPair::from_pkcs8(block.contents())
            .or_else(|_| RsaKeyPair::from_der(block.contents()))
            .ok()?;
        Some(Self { pair, id })
    }

    /// The claims as an RS256 JWT.
    pub fn sign(&self, claims: &Value) -> Option<String> {
        let mut header = json!({"typ": "JWT", "alg": "RS256"});
        if let Some(id) = &self.id {
            header["kid"] = id.as_str().into();
        }
        let header = URL_SAFE_NO_PAD.encode(header.to_string());
        let claims = URL_SAFE_NO_PAD.encode(claims.to_string());
        let signed_text = format!("{header}.{claims}");

        let mut signature = vec![0; self.pair.public_modulus_len()];
        let random = SystemRandom::new();
        self.pair
            .sign(
                &RSA_PKCS1_SHA256,
                &random,
                signed_text.as_bytes(),
                &mut signature,
            )
            .ok()?;
        Some(format!(
            "{signed_text}.{}",
            URL_SAFE_NO_PAD.encode(signature)
        ))
    }
}

#[cfg(test)]
mod tests {
    use aws_lc_rs::{
        encoding::AsDer,
        rsa::KeySize,
        signature::{KeyPair, RSA_PKCS1_2048_8192_SHA256, UnparsedPublicKey},
    };
    use pem::Pem;

    use super::*;

    /// Where the PKCS #1 form starts inside the PKCS #8 form of a key of 2,048 bits.
    const PKCS1_START: usize = 26;

    fn pem_text(tag: &str, der: &[u8]) -> String {
        pem::encode(&Pem::new(tag, der))
    }

    #[test]
    fn every_form_of_a_key_signs_a_jwt_that_its_public_half_verifies() {
        let pair = RsaKeyPair::generate(KeySize::Rsa2048).unwrap();
        let verifier = UnparsedPublicKey::new(&RSA_PKCS1_2048_8192_SHA256, pair.public_key());
        let der = pair.as_der().unwrap();
        let with_crlf = pem_text("PRIVATE KEY", der.as_ref());
        let forms = [
            with_crlf.replace("\r\n", "\n"),
            with_crlf.replace("\r\n", ""),
            with_crlf,
            pem_text("RSA PRIVATE KEY", &der.as_ref()[PKCS1_START..]),
        ];
        let decode = |part: &str| URL_SAFE_NO_PAD.decode(part).unwrap();
        let json_of = |part: &str| serde_json::from_slice::<Value>(&decode(part)).unwrap();
        let claims = json!({"sub": "zoë@example.com"});

        for text in forms {
            let key = SigningKey::from_pem(&text, Some("7".into())).unwrap();
            let jwt = key.sign(&claims).unwrap();

            let (signed_text, signature) = jwt.rsplit_once('.').unwrap();
            let (header, body) = signed_text.split_once('.').unwrap();
            assert_eq!(
                json_of(header),
                json!({"typ": "JWT", "alg": "RS256", "kid": "7"})
            );
            assert_eq!(json_of(body), claims);
            assert!(
                verifier
                    .verify(signed_text.as_bytes(), &decode(signature))
                    .is_ok()
            );
        }
    }

    #[test]
    fn other_text_is_no_key() {
        for text in ["", "hunter2", &pem_text("PRIVATE KEY", b"cut short")] {
            assert!(SigningKey::from_pem(text, None).is_none(), "{text}");
        }
    }
}
