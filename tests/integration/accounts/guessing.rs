//! Guessing is slowed, on the page and the password grant alike, and locks nobody out.

use futures_util::future::join_all;

use super::helpers::{BEHIND_PROXY, Mailbox, NEW_PASSWORD, Page, assert_says};
use crate::support::{EVERY_GRANT, Grantd, PASSWORD, Reply, SECRET, app};

const WRONG: &str = "not the password";
const HOME: &str = "192.0.2.1";
const ELSEWHERE: &str = "198.51.100.1";

#[derive(Clone, Copy, Debug)]
enum Door {
    Page,
    Grant,
}

async fn start(sections: &str) -> Grantd {
    let grantd = Grantd::start(&format!("{BEHIND_PROXY}{}{sections}", app("shop", EVERY_GRANT))).await;
    grantd.add_user("ada", &[]).await;
    grantd
}

async fn attempt(grantd: &Grantd, door: Door, address: &str, username: &str, password: &str) -> Reply {
    match door {
        Door::Page => grantd.try_password(&mut grantd.browser().at(address), username, password).await,
        Door::Grant => {
            let form = [("grant_type", "password"), ("username", username), ("password", password)];
            let request = grantd.http.post(grantd.url("/oauth/token")).basic_auth("shop", Some(SECRET));
            Reply::to(request.header("x-forwarded-for", address).form(&form)).await
        }
    }
}

/// Makes guesses that are each let through and found wrong.
async fn fail(grantd: &Grantd, door: Door, address: &str, username: &str, times: usize) {
    for _ in 0..times {
        assert_eq!(attempt(grantd, door, address, username, WRONG).await.status, 400, "{door:?} from {address}");
    }
}

/// How long ada's right password has to wait at this address.
async fn delay(grantd: &Grantd, door: Door, address: &str) -> i64 {
    let reply = attempt(grantd, door, address, "ada", PASSWORD).await;
    match (door, reply.status) {
        (Door::Page, 303) | (Door::Grant, 200) => return 0,
        (Door::Page, 429) => assert_says(&reply.alert(), "Try again in"),
        _ => assert_says(&reply.refused(429, "temporarily_unavailable"), "Try again in"),
    }
    reply.header("retry-after").parse().unwrap()
}

#[tokio::test]
async fn after_five_failures_the_delay_doubles_up_to_a_quarter_of_an_hour() {
    for door in [Door::Page, Door::Grant] {
        let grantd = start("").await;
        // Known to the account, so that the stricter limits on strangers stay out of it.
        assert_eq!(delay(&grantd, door, HOME).await, 0);
        fail(&grantd, door, HOME, "ada", 4).await;
        for expected in [15, 30, 60, 120, 240, 480, 900, 900] {
            fail(&grantd, door, HOME, "ada", 1).await;
            assert_eq!(delay(&grantd, door, HOME).await, expected, "{door:?}");
            grantd.server.advance(expected);
        }
        assert_eq!(delay(&grantd, door, HOME).await, 0);
        // The success wiped the slate.
        fail(&grantd, door, HOME, "ada", 5).await;
    }
}

#[tokio::test]
async fn neither_another_door_nor_another_spelling_nor_a_neighbouring_ipv6_address_gives_more_tries() {
    let grantd = start("").await;
    for (at, (door, name)) in
        [Door::Page, Door::Grant].iter().cycle().zip(["ada", "ADA", " ada ", "Ada", "ａｄａ"]).enumerate()
    {
        fail(&grantd, *door, &format!("2001:db8:0:{at}::1"), name, 1).await;
    }
    assert_eq!(delay(&grantd, Door::Page, "2001:db8::ffff").await, 15);
    assert_eq!(delay(&grantd, Door::Grant, "2001:db8::ffff").await, 15);
}

#[tokio::test]
async fn a_forwarded_address_is_not_believed_without_a_trusted_proxy() {
    let grantd = Grantd::start(&app("shop", EVERY_GRANT)).await;
    fail(&grantd, Door::Grant, HOME, "ada", 5).await;
    assert_eq!(delay(&grantd, Door::Grant, ELSEWHERE).await, 15);
}

#[tokio::test]
async fn guesses_sent_at_once_are_slowed_too() {
    let grantd = start("").await;
    // With a real hash, which takes long enough for the guesses to overlap.
    grantd.run(&["user", "add", "bob", "--password-stdin"]).await;
    let cores = std::thread::available_parallelism().unwrap().get();
    let replies = join_all((0..cores + 20).map(|_| attempt(&grantd, Door::Grant, HOME, "bob", WRONG))).await;
    let checked = replies.iter().filter(|reply| reply.status != 429).count();
    assert!((5..5 + cores).contains(&checked), "{checked} guesses were checked on {cores} cores");
}

#[tokio::test]
async fn an_unknown_name_is_answered_and_slowed_just_like_a_wrong_password() {
    let grantd = start("").await;
    for (door, address) in [(Door::Page, HOME), (Door::Grant, ELSEWHERE)] {
        for round in 0..6 {
            let mut seen = Vec::new();
            for name in ["ada", "eve"] {
                let reply = attempt(&grantd, door, address, name, WRONG).await;
                let headers: Vec<_> = reply.headers.keys().map(ToString::to_string).collect();
                let wait = reply.header("retry-after").to_owned();
                seen.push((reply.status, reply.text("body"), reply.body.len(), headers, wait));
            }
            assert_eq!(seen[0], seen[1]);
            assert_eq!(seen[0].0, if round < 5 { 400 } else { 429 });
        }
    }
}

#[tokio::test]
async fn a_guesser_slows_only_its_own_address() {
    let grantd = start("").await;
    fail(&grantd, Door::Page, ELSEWHERE, "ada", 5).await;
    assert_eq!(delay(&grantd, Door::Page, ELSEWHERE).await, 15);
    assert_eq!(delay(&grantd, Door::Page, HOME).await, 0);
}

#[tokio::test]
async fn a_guesser_on_the_same_network_does_not_slow_the_owners_browser() {
    let grantd = start("").await;
    let mut own = grantd.browser().at(HOME);
    grantd.try_password(&mut own, "ada", PASSWORD).await.code();
    fail(&grantd, Door::Page, HOME, "ada", 5).await;

    assert_eq!(delay(&grantd, Door::Page, HOME).await, 15);
    grantd.try_password(&mut own, "ada", PASSWORD).await.code();
    // Being familiar is no licence to guess.
    for expected in [400, 400, 400, 400, 400, 429] {
        assert_eq!(grantd.try_password(&mut own, "ada", WRONG).await.status, expected);
    }
}

#[tokio::test]
async fn an_address_that_tries_many_accounts_is_stopped_except_for_those_who_sign_in_there() {
    let grantd = start("[limits]\nfailures_per_address = 3").await;
    assert_eq!(delay(&grantd, Door::Page, HOME).await, 0);
    for address in [HOME, ELSEWHERE] {
        for name in ["bob", "cy", "dee"] {
            fail(&grantd, Door::Grant, address, name, 1).await;
        }
        assert_eq!(attempt(&grantd, Door::Page, address, "eve", WRONG).await.status, 429);
    }
    assert_eq!(delay(&grantd, Door::Grant, HOME).await, 0);
    assert_eq!(delay(&grantd, Door::Grant, ELSEWHERE).await, 900);
    grantd.server.advance(900);
    assert_eq!(delay(&grantd, Door::Grant, ELSEWHERE).await, 0);
}

#[tokio::test]
async fn guesses_from_many_addresses_slow_strangers_but_leave_the_owner_a_way_in() {
    let (grantd, mailbox) = Mailbox::with_grantd(&format!("{BEHIND_PROXY}{}", app("shop", EVERY_GRANT))).await;
    grantd.add_user("ada", &["--email", "ada@example.com"]).await;
    let mut laptop = grantd.browser().at(HOME);
    grantd.try_password(&mut laptop, "ada", PASSWORD).await.code();

    let bot = |number: u8| format!("203.0.113.{number}");
    for number in 1..=100 {
        fail(&grantd, Door::Grant, &bot(number), "ada", 1).await;
        if number == 10 {
            assert_eq!(delay(&grantd, Door::Grant, &bot(number)).await, 15, "one try each from here on");
        }
    }
    assert_eq!(delay(&grantd, Door::Page, &bot(101)).await, 15, "one try for all from here on");

    assert_eq!(delay(&grantd, Door::Page, HOME).await, 0);
    laptop.headers.retain(|(name, _)| *name != "x-forwarded-for");
    grantd.try_password(&mut laptop.at(ELSEWHERE), "ada", PASSWORD).await.code();

    let mut new_phone = grantd.browser().at(&bot(1));
    let link = grantd.reset_link(&mailbox, &mut new_phone, "ada").await;
    new_phone.reset_with(&link).await;
    grantd.try_password(&mut new_phone, "ada", NEW_PASSWORD).await.code();
}

#[tokio::test]
async fn signing_up_with_someones_name_as_the_address_makes_no_browser_familiar_to_them() {
    let grantd = Grantd::start(&(app("shop", "signup = true") + "[limits]\nfailures_per_address = 1")).await;
    grantd.add_user("boss@example.com", &[]).await;
    let mut eve = grantd.browser();
    grantd.try_sign_up(&mut eve, &[("username", "eve"), ("email", "boss@example.com")]).await.code();
    for expected in [400, 429] {
        assert_eq!(grantd.try_password(&mut eve, "boss@example.com", WRONG).await.status, expected);
    }
}

#[tokio::test]
async fn a_browser_is_familiar_only_to_the_account_and_password_that_it_signed_in_with() {
    let (grantd, mailbox) = Mailbox::with_grantd(&(app("shop", "") + "[limits]\nfailures_per_address = 1")).await;
    let (mut earlier_holder, mut intruder, mut owner) = (grantd.browser(), grantd.browser(), grantd.browser());
    grantd.add_user("eve", &["--email", "ada@example.com"]).await;
    grantd.try_password(&mut earlier_holder, "ada@example.com", PASSWORD).await.code();
    grantd.run(&["user", "set", "eve", "--email", ""]).await;
    grantd.add_user("ada", &["--email", "ada@example.com"]).await;
    for expected in [400, 429] {
        assert_eq!(grantd.try_password(&mut earlier_holder, "ada@example.com", WRONG).await.status, expected);
    }

    grantd.server.advance(15 * 60);
    grantd.try_password(&mut intruder, "ada", PASSWORD).await.code();
    let link = grantd.reset_link(&mailbox, &mut owner, "ada").await;
    owner.reset_with(&link).await;
    for expected in [400, 429] {
        assert_eq!(grantd.try_password(&mut intruder, "ada", WRONG).await.status, expected);
    }
    grantd.try_password(&mut owner, "ada@example.com", NEW_PASSWORD).await.code();
}
