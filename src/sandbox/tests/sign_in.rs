//! OAuth, and users' own passwords.

use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::signature::{RSA_PKCS1_SHA256, RsaKeyPair};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde_json::{Value, json};
use sha_crypt::{PasswordHasher, ShaCrypt};
use sha2::{Digest, Sha256};

use super::client::{Client, person};

const READ_USERS: &str = "https://www.googleapis.com/auth/admin.directory.user.readonly";
const APP: &str = "client_id=app&client_secret=secret&redirect_uri=http://127.0.0.1:1";

fn post_token(client: &Client, form: &str) -> Value {
    client.send("POST", "/token", &[], form).json()
}

/// A JWT that asks for `READ_USERS`, signed with the sandbox's own key file.
fn signed_assertion(client: &Client) -> String {
    let dir = tempfile::tempdir().unwrap();
    let (key_file, _) = client.sandbox.write_credentials(dir.path()).unwrap();
    let file: Value = serde_json::from_slice(&std::fs::read(key_file).unwrap()).unwrap();
    let pem = pem::parse(file["private_key"].as_str().unwrap()).unwrap();
    let key = RsaKeyPair::from_pkcs8(pem.contents()).unwrap();
    let now = jiff::Timestamp::now().as_second();
    let claims = json!({
        "iss": file["client_email"],
        "sub": "admin@example.com",
        "scope": READ_USERS,
        "iat": now,
        "exp": now + 3600,
    });
    let parts = [json!({"alg": "RS256"}), claims];
    let text = parts
        .map(|part| URL_SAFE_NO_PAD.encode(part.to_string()))
        .join(".");
    let mut signature = vec![0; key.public_modulus_len()];
    key.sign(
        &RSA_PKCS1_SHA256,
        &SystemRandom::new(),
        text.as_bytes(),
        &mut signature,
    )
    .unwrap();
    format!("{text}.{}", URL_SAFE_NO_PAD.encode(signature))
}

fn exchange_assertion(client: &Client, jwt: &str) -> Value {
    let form = format!("grant_type=urn:ietf:params:oauth:grant-type:jwt-bearer&assertion={jwt}");
    post_token(client, &form)
}

#[test]
fn a_signed_assertion_gets_a_token_for_its_scopes_only() {
    let client = Client::new();
    let jwt = signed_assertion(&client);
    let reply = exchange_assertion(&client, &jwt);
    let token = reply["access_token"].as_str().unwrap();
    for (call, status) in [("GET users", 200), ("POST users", 403), ("GET groups", 403)] {
        let (method, resource) = call.split_once(' ').unwrap();
        let path = format!("/admin/directory/v1/{resource}?domain=example.com");
        let reply = client.call_with_token(token, method, &path, Value::Null);
        assert_eq!(reply.status, status, "{call}");
    }

    let (signed_text, _) = jwt.rsplit_once('.').unwrap();
    let badly_signed = exchange_assertion(&client, &format!("{signed_text}.AAAA"));
    assert_eq!(badly_signed["error"], "invalid_grant");

    let conditions = json!({"granted_scopes": ["admin.directory.user"]});
    client.control("POST", "conditions", conditions);
    let not_granted = exchange_assertion(&client, &jwt);
    assert_eq!(not_granted["error"], "unauthorized_client");
}

/// Gets a code for the challenge of `promised`, and exchanges it with the verifier `shown`.
fn exchange_code(client: &Client, promised: &str, shown: &str) -> Value {
    let challenge = URL_SAFE_NO_PAD.encode(Sha256::digest(promised));
    let consent_page = format!(
        "/o/oauth2/v2/auth?{APP}&response_type=code&scope={READ_USERS}\
         &code_challenge={challenge}&code_challenge_method=S256"
    );
    let redirect = client.send("GET", &consent_page, &[], "");
    let mut pairs = redirect.headers["location"].to_str().unwrap().split('&');
    let code = pairs.find(|pair| pair.starts_with("code=")).unwrap();
    let form = format!("{APP}&grant_type=authorization_code&{code}&code_verifier={shown}");
    post_token(client, &form)
}

#[test]
fn a_code_needs_its_verifier_and_gives_a_refresh_token() {
    let client = Client::new();
    let verifier = "v".repeat(43);
    let refused = exchange_code(&client, &verifier, &"w".repeat(43));
    assert_eq!(refused["error"], "invalid_grant");

    let reply = exchange_code(&client, &verifier, &verifier);
    let refresh_token = reply["refresh_token"].as_str().unwrap();
    let form = format!("{APP}&grant_type=refresh_token&refresh_token={refresh_token}");
    assert_eq!(post_token(&client, &form)["scope"], READ_USERS);
}

fn accepts(client: &Client, control: &str, password: &str) -> bool {
    let attempt = json!({"email": "ana@example.com", "password": password});
    client.control("POST", control, attempt)["ok"] == true
}

#[test]
fn a_user_signs_in_with_the_password_behind_a_hash() {
    let client = Client::new();
    client.ok("POST", "users", person("ana"));
    assert!(accepts(&client, "check-password", "correct horse"));

    let hash = ShaCrypt::default()
        .hash_password_with_salt(b"battery staple", b"twelve bytes")
        .unwrap();
    let change = json!({"password": hash.as_str(), "hashFunction": "crypt"});
    let user = client.ok("PUT", "users/ana@example.com", change);
    assert_eq!(user["agreedToTerms"], false);
    assert!(!accepts(&client, "sign-in", "correct horse"));
    assert!(accepts(&client, "sign-in", "battery staple"));
    assert_eq!(client.get("users/ana@example.com")["agreedToTerms"], true);
}
