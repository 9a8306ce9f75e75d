"""Simultaneous requests, spread over two replicas."""

import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import ec
from jwt.algorithms import ECAlgorithm
from rig.browser import Browser, signed_in
from rig.client import CLIENT_SECRET, TOKEN_ROUTE, App, bearer, content
from rig.databases import count
from rig.processes import at_once, wait_until

USES = 100


def race(requests):
    """A 503 decides nothing, and a slow machine may bring one. As a client would, that request asks again."""

    def until_decided(request):
        return wait_until("it is decided", lambda: [each for each in [request()] if each.status_code != 503])[0]

    return at_once(partial(until_decided, request) for request in requests)


def outcomes(responses):
    return Counter((response.status_code, response.json().get("error")) for response in responses)


def test_a_code_succeeds_once_and_its_replays_revoke_that_success(site):
    app = App(site)
    code = signed_in(app, "ada").returned()["code"]
    responses = race([partial(app.redeem, code)] * USES)
    assert outcomes(responses) == {(200, None): 1, (400, "invalid_grant"): USES - 1}
    [winner] = [response.json() for response in responses if response.ok]
    assert not app.is_active(winner["access_token"])


def test_a_device_code_succeeds_once(site):
    app = App(site)
    device = app.start_device()
    Browser(site).visit(device["verification_uri_complete"]).sign_in("ada").allow()
    responses = race([partial(app.poll, device)] * USES)
    assert outcomes(responses) == {(200, None): 1, (400, "invalid_grant"): USES - 1}
    [winner] = [response.json() for response in responses if response.ok]
    assert app.is_active(winner["access_token"])


def test_a_refresh_token_leaves_one_successor(pair, site):
    app = App(site)
    token = signed_in(app, "ada").tokens(app)["refresh_token"]
    refreshable = "tokens WHERE refresh_digest IS NOT NULL AND refreshed_at IS NULL"
    before = count(pair.database, refreshable)
    responses = race([partial(app.refresh, token)] * USES)
    assert outcomes(responses) == {(200, None): USES}
    [successor] = {response.json()["refresh_token"] for response in responses}
    assert successor != token
    assert count(pair.database, refreshable) == before
    assert app.is_active(content(app.refresh(successor))["access_token"])


def test_a_dpop_proof_works_once_across_the_replicas(pair):
    key = ec.generate_private_key(ec.SECP256R1())
    header = {"typ": "dpop+jwt", "jwk": ECAlgorithm.to_jwk(key.public_key(), as_dict=True)}
    one, other = (replica.site for replica in pair.replicas)

    def use(site, proof_id):
        claims = {"jti": proof_id, "htm": "POST", "htu": site.url(TOKEN_ROUTE), "iat": int(time.time())}
        form, proof = {"grant_type": "client_credentials"}, jwt.encode(claims, key, "ES256", header)
        return site.request("POST", TOKEN_ROUTE, data=form, auth=("shop", CLIENT_SECRET), headers={"DPoP": proof})

    assert content(use(one, "first"))["token_type"] == "DPoP"
    replay = use(other, "first")
    assert "used before" in content(replay, 400)["error_description"]
    responses = race([partial(use, one, "second"), partial(use, other, "second")] * (USES // 2))
    assert outcomes(responses) == {(200, None): 1, (400, "invalid_dpop_proof"): USES - 1}


SIGN_OUTS = {
    "logout": lambda browser, tokens: browser.visit(f"/api/logout?id_token_hint={tokens['id_token']}").status,
    "sso-logout": lambda browser, tokens: (
        browser.site.request("POST", "/api/sso-logout", headers=bearer(tokens["access_token"])).status_code
    ),
}


@pytest.mark.parametrize("route", SIGN_OUTS)
def test_a_refresh_racing_a_logout_leaves_nothing_live(site, route):
    app = App(site)
    for _ in range(6):
        browser = signed_in(app, "ada")
        for_logout = browser.tokens(app)
        grants = [browser.visit(app.authorize_url()).tokens(app) for _ in range(3)]
        refreshes = [partial(app.refresh, tokens["refresh_token"]) for tokens in grants]
        status, *refreshed = at_once([partial(SIGN_OUTS[route], browser, for_logout), *refreshes])
        assert status == 200
        assert set(outcomes(refreshed)) <= {(200, None), (400, "invalid_grant")}
        for tokens in grants + [response.json() for response in refreshed if response.ok]:
            assert not app.is_active(tokens["access_token"])
            assert content(app.refresh(tokens["refresh_token"]), 400)["error"] == "invalid_grant"


def test_a_locked_user_holds_up_no_other_users_sign_on(deployment):
    app, database = App(deployment.start(replicas=1)), deployment.database
    for name in ("ada", "bob"):
        deployment.add_user(name)
    ada, bob = signed_in(app, "ada"), signed_in(app, "bob")
    with ThreadPoolExecutor() as pool:
        with database.holding("SELECT 1 FROM users WHERE name = 'ada' FOR UPDATE"):
            waiting = pool.submit(ada.visit, app.authorize_url())
            wait_until("her sign-on waits", database.blocked_backends)
            assert "code" in bob.visit(app.authorize_url()).returned()
        assert "code" in waiting.result().returned()


@pytest.mark.parametrize("connections", ["2", "10"])
def test_refreshes_that_wait_for_their_rows_hold_up_no_others_and_then_succeed_once(deployment, connections):
    app, database = App(deployment.start(replicas=1, database_connections=connections)), deployment.database
    refreshes = {}
    for name in ("ada", "bob"):
        deployment.add_user(name)
        browser = signed_in(app, name)
        grants = [browser.visit(app.authorize_url()).tokens(app) for _ in range(8)]
        refreshes[name] = [partial(app.refresh, tokens["refresh_token"]) for tokens in grants]
    with ThreadPoolExecutor() as pool:
        with database.holding(
            "SELECT 1 FROM tokens t JOIN users u ON u.id = subject WHERE name = 'ada' FOR UPDATE OF t"
        ):
            hers, his = pool.submit(race, refreshes["ada"]), pool.submit(at_once, refreshes["bob"])
            assert outcomes(his.result()) == {(200, None): 8}
            wait_until("hers wait", database.blocked_backends)
        assert outcomes(hers.result()) == {(200, None): 8}
    assert (count(database, "tokens"), count(database, "tokens WHERE refreshed_at IS NOT NULL")) == (32, 16)


def test_refreshes_that_wait_for_a_table_spend_nothing_and_leave_connections_for_reading(deployment):
    app, database = App(deployment.start(replicas=1)), deployment.database
    deployment.add_user("ada")
    browser = signed_in(app, "ada")
    grants = [browser.visit(app.authorize_url()).tokens(app) for _ in range(14)]
    with ThreadPoolExecutor(len(grants)) as pool, database.holding("LOCK tokens IN SHARE MODE"):
        waiting = [pool.submit(app.refresh, tokens["refresh_token"]) for tokens in grants]
        while not all(each.done() for each in waiting):
            assert app.is_active(grants[0]["access_token"])
        assert {each.result().status_code for each in waiting} == {503}
    assert count(database, "tokens WHERE refreshed_at IS NOT NULL") == 0
    assert all(app.refresh(tokens["refresh_token"]).ok for tokens in grants)


@pytest.mark.parametrize("change", ["group delete crew", "group set crew --remove-users ada"])
def test_a_change_of_members_waits_for_a_user_who_is_being_deleted(deployment, change):
    deployment.add_user("ada", "--groups", "crew")
    database = deployment.database
    with ThreadPoolExecutor() as pool:
        with database.holding("SELECT 1 FROM users FOR UPDATE"):
            changing = pool.submit(deployment.command, *change.split())
            wait_until("the change waits", database.blocked_backends)
            # Had it written a membership first, the two would now wait for each other.
            assert database.column("SELECT 1 FROM memberships FOR UPDATE NOWAIT") == ["1"]
        changing.result()
