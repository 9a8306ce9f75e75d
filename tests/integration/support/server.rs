use std::ops::Deref;

use argon2::{Argon2, Params, PasswordHasher};
use grantd::testing::StillServer;
use jsonwebtoken::{DecodingKey, Validation};
use serde_json::Value;
use tokio::net::TcpListener;

use super::{Browser, Installation, PASSWORD, Pairs, REDIRECT_URI, Reply, SECRET, http, merged, query};

/// A server on loopback whose clock stands still until a test moves it.
pub struct Grantd {
    pub server: StillServer,
    pub http: reqwest::Client,
    /// Where it really listens, which the issuer need not be.
    pub origin: String,
    installation: Installation,
}

impl Deref for Grantd {
    type Target = Installation;

    fn deref(&self) -> &Installation {
        &self.installation
    }
}

impl Grantd {
    pub async fn start(config: &str) -> Self {
        Self::start_as("{origin}", config).await
    }

    /// `{origin}` in the issuer stands for where the server listens.
    pub async fn start_as(issuer: &str, config: &str) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let issuer = issuer.replace("{origin}", &format!("http://{}", listener.local_addr().unwrap()));
        let installation = Installation::new(&issuer, config).await;
        installation.fill_with_tables_and_key().await;
        Self::start_on(installation, listener).await
    }

    pub async fn start_on(installation: Installation, listener: TcpListener) -> Self {
        let origin = format!("http://{}", listener.local_addr().unwrap());
        let server = StillServer::start(&installation.config_path(), listener).await.unwrap();
        Self { server, http: http(), origin, installation }
    }

    /// Like [`Installation::add_user`], but with no process and Argon2's least costs, which saves a third of the time.
    pub async fn add_user(&self, name: &str, flags: &[&str]) -> String {
        let id = self.server.add_user(&[&[name], flags].concat()).await.unwrap();
        let least = Params::new(Params::MIN_M_COST, Params::MIN_T_COST, Params::MIN_P_COST, None).unwrap();
        let hash = Argon2::from(least).hash_password_with_salt(PASSWORD.as_bytes(), id.as_bytes()).unwrap();
        self.database.execute(&format!("UPDATE users SET password_hash = '{hash}' WHERE id = '{id}'")).await;
        id
    }

    pub async fn reconfigure(&self, config: &str) {
        self.write_config(config);
        self.server.reload().await.unwrap();
    }

    pub fn url(&self, path: &str) -> String {
        format!("{}{path}", self.origin)
    }

    pub fn browser(&self) -> Browser {
        Browser::new(&self.origin)
    }

    pub async fn get(&self, path: &str) -> Reply {
        Reply::to(self.http.get(self.url(path))).await
    }

    pub async fn get_with_token(&self, path: &str, token: &Value) -> Reply {
        Reply::to(self.http.get(self.url(path)).bearer_auth(token.as_str().unwrap())).await
    }

    pub async fn post(&self, path: &str, form: Pairs<'_>) -> Reply {
        Reply::to(self.http.post(self.url(path)).form(form)).await
    }

    /// Posts as an application, with [`SECRET`] in a Basic header.
    pub async fn post_as(&self, client_id: &str, path: &str, form: Pairs<'_>) -> Reply {
        Reply::to(self.http.post(self.url(path)).basic_auth(client_id, Some(SECRET)).form(form)).await
    }

    pub async fn token(&self, client_id: &str, form: Pairs<'_>) -> Reply {
        self.post_as(client_id, "/api/login/oauth/access_token", form).await
    }

    /// A code request for the scope `openid`, with any parameters added or changed.
    pub fn authorize_url(&self, client_id: &str, changes: Pairs<'_>) -> String {
        let defaults = [
            ("client_id", client_id),
            ("redirect_uri", REDIRECT_URI),
            ("response_type", "code"),
            ("scope", "openid"),
            ("state", "some state"),
        ];
        self.url(&format!("/login/oauth/authorize?{}", query(&merged(&defaults, changes))))
    }

    pub async fn redeem(&self, client_id: &str, code: &str, changes: Pairs<'_>) -> Reply {
        let defaults = [("grant_type", "authorization_code"), ("code", code), ("redirect_uri", REDIRECT_URI)];
        self.token(client_id, &merged(&defaults, changes)).await
    }

    /// The whole code flow in this browser. A `resource` is repeated at the token route.
    pub async fn tokens_in(&self, browser: &mut Browser, client_id: &str, username: &str, changes: Pairs<'_>) -> Value {
        let answer = browser.visit_as(&self.authorize_url(client_id, changes), username).await.answer();
        let resource: Vec<_> = changes.iter().filter(|(name, _)| *name == "resource").copied().collect();
        let code = answer.get("code").unwrap_or_else(|| panic!("no code in {answer:?}"));
        self.redeem(client_id, code, &resource).await.ok()
    }

    /// The whole code flow in a new browser.
    pub async fn tokens(&self, client_id: &str, username: &str, changes: Pairs<'_>) -> Value {
        self.tokens_in(&mut self.browser(), client_id, username, changes).await
    }

    pub async fn refresh(&self, client_id: &str, refresh_token: &Value) -> Reply {
        self.token(client_id, &[("grant_type", "refresh_token"), ("refresh_token", refresh_token.as_str().unwrap())])
            .await
    }

    pub async fn introspect(&self, client_id: &str, token: &Value) -> Value {
        self.post_as(client_id, "/api/login/oauth/introspect", &[("token", token.as_str().unwrap())]).await.ok()
    }

    pub async fn is_active(&self, client_id: &str, token: &Value) -> bool {
        self.introspect(client_id, token).await["active"].as_bool().unwrap()
    }

    /// A JWT's claims, once its signature verifies with the published key that it names.
    pub async fn claims(&self, token: &Value) -> Value {
        let token = token.as_str().expect("a token");
        let header = jsonwebtoken::decode_header(token).unwrap();
        let keys: jsonwebtoken::jwk::JwkSet = serde_json::from_value(self.get("/.well-known/jwks").await.ok()).unwrap();
        let key = DecodingKey::from_jwk(keys.find(&header.kid.unwrap()).expect("a published key")).unwrap();
        let mut validation = Validation::new(header.alg);
        (validation.validate_exp, validation.validate_aud) = (false, false);
        validation.set_issuer(&[&self.issuer]);
        jsonwebtoken::decode(token, &key, &validation).unwrap().claims
    }
}
