//! Redeeming an authorization code (RFC 6749 section 4.1.3, RFC 7636).

use futures_util::future::{join, join_all};
use serde_json::json;

use super::scene::{PKCE, Scene, TOKEN, assert_has, code_in, names, outcome};
use crate::support::{Pairs, REDIRECT_URI, SECRET, VERIFIER, merged};

#[tokio::test]
async fn the_answer_has_casdoors_six_fields_and_is_never_cached() {
    let scene = Scene::usual().await;
    let reply = scene.redeem("shop", &scene.code("shop", &[]).await, &[]).await;
    assert_eq!((reply.header("cache-control"), reply.header("pragma")), ("no-store", "no-cache"));
    assert_eq!(names(&reply.ok()), "access_token expires_in id_token refresh_token scope token_type");
    assert_has(&reply.ok(), json!({ "token_type": "Bearer", "expires_in": 3600, "scope": "openid" }));
}

#[tokio::test]
async fn the_secret_and_the_verifier_are_each_required_where_the_client_and_request_call_for_them() {
    let scene = Scene::usual().await;
    let mut browser = scene.signed_in().await;
    let (wrong, too_short) = ("w".repeat(43), &VERIFIER[..42]);
    let cases: &[(&str, Pairs<'_>, &str, &str, &str)] = &[
        // client, challenge, secret, verifier, outcome
        ("shop", &[], SECRET, "", "issued"),
        ("shop", &[], "", "", "invalid_client"),
        ("shop", &[], "", VERIFIER, "invalid_grant"),
        ("shop", &[], SECRET, VERIFIER, "invalid_grant"),
        ("shop", PKCE, SECRET, VERIFIER, "issued"),
        ("shop", PKCE, "", VERIFIER, "issued"),
        ("shop", PKCE, "wrong", VERIFIER, "invalid_client"),
        ("shop", PKCE, SECRET, "", "invalid_grant"),
        ("shop", PKCE, SECRET, &wrong, "invalid_grant"),
        ("shop", PKCE, "", &wrong, "invalid_grant"),
        ("shop", PKCE, SECRET, too_short, "invalid_grant"),
        ("shop", PKCE, SECRET, PKCE[0].1, "invalid_grant"),
        ("bank", &[], SECRET, "", "issued"),
        ("bank", PKCE, SECRET, VERIFIER, "issued"),
        ("bank", PKCE, "", VERIFIER, "invalid_client"),
        ("spa", PKCE, "", VERIFIER, "issued"),
        ("spa", PKCE, "", "", "invalid_grant"),
        ("spa", PKCE, SECRET, VERIFIER, "invalid_client"),
    ];
    for &(client_id, challenge, secret, verifier, expected) in cases {
        let code = code_in(&browser.get(&scene.authorize_url(client_id, challenge)).await);
        let form = [("grant_type", "authorization_code"), ("code", &code), ("redirect_uri", REDIRECT_URI)];
        let proof = [("client_id", client_id), ("client_secret", secret), ("code_verifier", verifier)];
        let reply = scene.post(TOKEN, &merged(&form, &proof)).await;
        assert_eq!(outcome(&reply), expected, "{challenge:?} {proof:?}");
        assert!(!reply.body.contains(PKCE[0].1), "an error must not give the challenge away");
    }
}

#[tokio::test]
async fn redirect_uri_is_compared_if_sent_and_required_only_when_strict() {
    let scene = Scene::usual().await;
    let mut browser = scene.signed_in().await;
    let javas_constant = scene.url("/api/login/oauth/authorize");
    for (sent, by_default, when_strict) in [
        (REDIRECT_URI, "issued", "issued"),
        ("", "issued", "invalid_request"),
        (&javas_constant, "issued", "invalid_grant"),
        ("https://app.example/callback/", "invalid_grant", "invalid_grant"),
    ] {
        for (client_id, expected) in [("shop", by_default), ("bank", when_strict)] {
            let code = code_in(&browser.get(&scene.authorize_url(client_id, &[])).await);
            assert_eq!(outcome(&scene.redeem(client_id, &code, &[("redirect_uri", sent)]).await), expected, "{sent}");
        }
    }
}

#[tokio::test]
async fn a_refused_request_leaves_the_code_usable_until_its_five_minutes_are_up() {
    let scene = Scene::usual().await;
    let (code, late) = (scene.code("shop", PKCE).await, scene.code("shop", &[]).await);
    let verifier = ("code_verifier", VERIFIER);
    scene.redeem("shop", "", &[]).await.refused(400, "invalid_request");
    scene.redeem("shop", "made-up", &[]).await.refused(400, "invalid_grant");
    scene.redeem("shop", &code, &[]).await.refused(400, "invalid_grant");
    scene.redeem("bank", &code, &[verifier]).await.refused(400, "invalid_grant");

    scene.server.advance(299);
    scene.redeem("shop", &code, &[verifier]).await.ok();
    scene.server.advance(1);
    assert!(scene.redeem("shop", &late, &[]).await.refused(400, "invalid_grant").contains("expired"));
}

#[tokio::test]
async fn a_replayed_code_revokes_all_that_came_of_it_even_after_it_has_expired() {
    let scene = Scene::usual().await;
    let mut browser = scene.browser();
    let unrelated = scene.tokens_in(&mut browser, "shop", "ada", &[]).await;
    let code = code_in(&browser.get(&scene.authorize_url("shop", &[])).await);
    let first = scene.redeem("shop", &code, &[]).await.ok();
    let refreshed = scene.refresh_with("shop", &first, &[]).await.ok();
    let exchanged = scene.exchange("shop", &refreshed["access_token"], &[]).await.ok();

    scene.server.advance(600);
    scene.server.purge().await.unwrap();
    scene.redeem("shop", &code, &[]).await.refused(400, "invalid_grant");
    for tokens in [&refreshed, &exchanged, &first] {
        scene.assert_ended("shop", tokens).await;
    }
    scene.assert_live("shop", &unrelated).await;
}

#[tokio::test]
async fn someone_who_only_found_a_spent_code_cannot_sign_its_user_out() {
    let scene = Scene::usual().await;
    let code = scene.code("shop", PKCE).await;
    let tokens = scene.redeem("shop", &code, &[("code_verifier", VERIFIER)]).await.ok();

    let guess = "w".repeat(43);
    let form =
        [("grant_type", "authorization_code"), ("client_id", "shop"), ("code", &code), ("code_verifier", &guess)];
    scene.post(TOKEN, &form).await.refused(400, "invalid_grant");
    scene.redeem("bank", &code, &[("code_verifier", VERIFIER)]).await.refused(400, "invalid_grant");
    scene.assert_live("shop", &tokens).await;
}

#[tokio::test]
async fn of_many_simultaneous_uses_of_one_code_on_two_replicas_one_wins() {
    let scene = Scene::usual().await;
    let (_replica, other) = scene.replica().await;
    let code = scene.code("shop", &[]).await;
    let form = [("grant_type", "authorization_code"), ("code", code.as_str())];
    let replies = scene.race(&other, "shop", &form).await;

    let (won, lost): (Vec<_>, Vec<_>) = replies.iter().partition(|reply| reply.status == 200);
    assert_eq!((won.len(), scene.database.count("tokens").await), (1, 1));
    assert!(lost.iter().all(|reply| outcome(reply) == "invalid_grant"));
    scene.assert_ended("shop", &won[0].ok()).await;
}

#[tokio::test]
async fn requests_that_are_stored_together_each_get_their_own_outcome() {
    let scene = Scene::usual().await;
    let (mut browser, mut codes) = (scene.signed_in().await, Vec::new());
    for _ in 0..25 {
        codes.push(code_in(&browser.get(&scene.authorize_url("shop", &[])).await));
    }
    let contested = codes.pop().unwrap();
    let redeem = async |code: &String| scene.redeem("shop", code, &[]).await;
    let contest = join_all(std::iter::repeat_n(&contested, 12).map(redeem));
    let (contest, others) = join(contest, join_all(codes.iter().map(redeem))).await;

    assert_eq!(contest.iter().filter(|reply| outcome(reply) != "invalid_grant").count(), 1);
    for reply in &others {
        scene.assert_live("shop", &reply.ok()).await;
    }
    assert_eq!(scene.database.count("tokens").await, 25);
    let covered = "tokens t JOIN grants g ON g.id = t.grant_id WHERE g.expires_at = t.expires_at";
    assert_eq!(scene.database.count(covered).await, 25);
}
