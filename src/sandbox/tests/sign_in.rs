use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use sha_crypt::{PasswordHasher, ShaCrypt};
use sha2::{Digest, Sha256};

use super::*;

const READ_USERS: &str = "https://www.googleapis.com/auth/admin.directory.user.readonly";

#[test]
fn a_signed_assertion_gets_a_token_for_its_scopes_only() {
    let (client, dir) = (Client::new(), tempfile::tempdir().unwrap());
    let (key_file, _) = client.sandbox.write_credentials(dir.path()).unwrap();
    let file: Value = serde_json::from_slice(&std::fs::read(key_file).unwrap()).unwrap();
    let key =
        jsonwebtoken::EncodingKey::from_rsa_pem(file["private_key"].as_str().unwrap().as_bytes())
            .unwrap();
    let now = jiff::Timestamp::now().as_second();
    let claims = json!({"iss": file["client_email"], "sub": "admin@example.com", "scope": READ_USERS, "iat": now, "exp": now + 3600});
    let jwt = jsonwebtoken::encode(
        &jsonwebtoken::Header::new(jsonwebtoken::Algorithm::RS256),
        &claims,
        &key,
    )
    .unwrap();
    let exchange = |jwt: &str| {
        client
            .send(
                "POST",
                "/token",
                &[],
                &format!("grant_type=urn:ietf:params:oauth:grant-type:jwt-bearer&assertion={jwt}"),
            )
            .json()
    };
    let reply = exchange(&jwt);
    let status = |method, path: &str| {
        client
            .bearing(
                reply["access_token"].as_str().unwrap(),
                method,
                &format!("/admin/directory/v1/{path}?domain=example.com"),
                Value::Null,
            )
            .status
    };
    assert_eq!(
        [
            status("GET", "users"),
            status("POST", "users"),
            status("GET", "groups")
        ],
        [200, 403, 403]
    );
    assert_eq!(
        exchange(&format!("{}.AAAA", jwt.rsplit_once('.').unwrap().0))["error"],
        "invalid_grant"
    );
    client.control(
        "POST",
        "conditions",
        json!({"granted_scopes": ["admin.directory.user"]}),
    );
    assert_eq!(exchange(&jwt)["error"], "unauthorized_client");
}

#[test]
fn a_code_needs_its_verifier_and_gives_a_refresh_token() {
    let client = Client::new();
    let app = "client_id=app&client_secret=secret&redirect_uri=http://127.0.0.1:1";
    let token = |form: String| {
        client
            .send("POST", "/token", &[], &format!("{app}&{form}"))
            .json()
    };
    let exchange = |verifier: &str| {
        let challenge = URL_SAFE_NO_PAD.encode(Sha256::digest("v".repeat(43)));
        let query = format!(
            "{app}&response_type=code&scope={READ_USERS}&code_challenge={challenge}&code_challenge_method=S256"
        );
        let redirect = client.send("GET", &format!("/o/oauth2/v2/auth?{query}"), &[], "");
        let code = redirect.headers["location"]
            .to_str()
            .unwrap()
            .split('&')
            .find(|pair| pair.starts_with("code="))
            .unwrap();
        token(format!(
            "grant_type=authorization_code&{code}&code_verifier={}",
            verifier.repeat(43)
        ))
    };
    assert_eq!(exchange("w")["error"], "invalid_grant");
    let refresh = exchange("v")["refresh_token"].as_str().unwrap().to_owned();
    assert_eq!(
        token(format!("grant_type=refresh_token&refresh_token={refresh}"))["scope"],
        READ_USERS
    );
}

#[test]
fn a_user_signs_in_with_the_password_behind_a_hash() {
    let client = Client::new();
    client.ok("POST", "users", person("ana"));
    let attempt = |control, password| {
        client.control(
            "POST",
            control,
            json!({"email": "ana@example.com", "password": password}),
        )["ok"]
            == true
    };
    assert!(attempt("check-password", "correct horse"));
    let hash = ShaCrypt::default()
        .hash_password_with_salt(b"battery staple", b"twelve bytes")
        .unwrap();
    let user = client.ok(
        "PUT",
        "users/ana@example.com",
        json!({"password": hash.as_str(), "hashFunction": "crypt"}),
    );
    assert_eq!(user["agreedToTerms"], false);
    assert!(!attempt("sign-in", "correct horse") && attempt("sign-in", "battery staple"));
    assert_eq!(client.get("users/ana@example.com")["agreedToTerms"], true);
}
