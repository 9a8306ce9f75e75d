"""The kinds of load, each driven by wrk and checked answer by answer."""

import os
import random
import subprocess
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import urlencode

from servers import GUARDED_HOST, HERE, PASSWORD, REDIRECT_URI, Grantd, Server, basic

CONNECTIONS = 64
CLIENT_CREDENTIALS = "grant_type=client_credentials&scope=read"
HAS_TOKEN = '"access_token":"'
# RFC 7636 appendix B
VERIFIER, CHALLENGE = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk", "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM"


@dataclass(frozen=True, order=True)
class Result:
    rate: float
    # Of single requests.
    p50_ms: float = 0
    p99_ms: float = 0


@dataclass(frozen=True)
class Run:
    seconds: int
    # The rate to hold, in place of the highest.
    pace: float | None = None


Workload = Callable[[Run], Result]


def wrk(
    server: Server,
    path: str,
    client_id: str,
    bodies: list[str],
    run: Run,
    *rest: str,
    connections: int = CONNECTIONS,
) -> Result:
    """`rest` is what load.lua takes after the file of bodies. Any failed request ends the benchmark."""
    file = server.folder / "bodies"
    file.write_text("\n".join(bodies))
    options = ["-t1", f"-c{connections}", f"-d{run.seconds}s", "--timeout", "20s", "-s", str(HERE / "load.lua")]
    command = ["wrk", *options, server.origin + path, "--", basic(client_id), str(file), *rest]
    environment = os.environ | {"PACE": str(run.pace or "")}
    output = subprocess.check_output(command, text=True, env=environment, timeout=run.seconds + 60)
    rate, p50_ms, p99_ms, failed, *first_failure = output.split("RESULT ")[1].split()
    if int(failed) or not float(rate):
        raise SystemExit(f"{failed} requests to {path} failed: {' '.join(first_failure)}\n{output}")
    return Result(float(rate), float(p50_ms), float(p99_ms))


def client_credentials(server: Server, algorithm: str) -> Workload:
    return lambda run: wrk(server, server.token_path, algorithm, [CLIENT_CREDENTIALS], run, HAS_TOKEN, "cycle")


def sign_on(server: Server, algorithm: str, cookies: list[str], connections: int = CONNECTIONS) -> Workload:
    """Its rate is of whole sign-ons: authorize with a session, redeem the code, read userinfo."""
    client_id = server.sign_on_client.format(algorithm)
    query = {"client_id": client_id, "redirect_uri": REDIRECT_URI, "response_type": "code", "state": "s", "nonce": "n"}
    query |= {"scope": "openid profile email", "code_challenge": CHALLENGE, "code_challenge_method": "S256"}
    form = {"grant_type": "authorization_code", "redirect_uri": REDIRECT_URI, "code_verifier": VERIFIER, "code": ""}
    path = f"{server.authorize_path}?{urlencode(query)}"
    how = ('"email":"', "sign-on", server.token_path, server.userinfo_path, urlencode(form))

    def measure(run: Run) -> Result:
        # Or every run would begin with the same few users.
        order = random.sample(cookies, len(cookies))
        if isinstance(server, Grantd):
            # Or a user's event would only be counted in the row of the run before, which is cheaper than a new one.
            server.sql("TRUNCATE events")
        requests = Run(run.seconds, run.pace and 3 * run.pace)
        result = wrk(server, path, client_id, order, requests, *how, connections=connections)
        return replace(result, rate=result.rate / 3)

    return measure


def mint(server: Server, at_least: int, keep_every: int) -> list[str]:
    """Has the server issue that many tokens, and returns a sample from all over their range."""
    file: Path = server.folder / "sample"
    file.write_text("")
    sample: list[str] = []
    while len(sample) * keep_every < at_least:
        how = (HAS_TOKEN, "sample", str(file), str(keep_every))
        wrk(server, server.token_path, server.introspected_client, [CLIENT_CREDENTIALS], Run(1), *how)
        sample = file.read_text().split()
    random.Random(7662).shuffle(sample)
    return sample


def introspection(server: Server, tokens: list[str]) -> Workload:
    path, client_id, bodies = (
        server.introspection_path,
        server.introspected_client,
        [f"token={each}" for each in tokens],
    )
    return lambda run: wrk(server, path, client_id, bodies, run, '"active":true', "cycle")


def forward_check(server: Grantd, logins: list[str], each: int) -> Workload:
    cookies = [cookie for login in logins for cookie in server.guard_cookies(login, each)]
    random.Random(6265).shuffle(cookies)
    return lambda run: wrk(server, server.guard_path, "", cookies, run, "user", "guard", GUARDED_HOST)


def users_tokens(server: Grantd, logins: list[str], each: int) -> list[str]:
    """Unlike an application's own, these are looked up together with a grant and a user."""
    tokens = []
    for sign_in in sign_ins(logins):
        body = sign_in
        for _ in range(each):
            answer = server.token(server.introspected_client, body)
            tokens.append(answer["access_token"])
            body = f"grant_type=refresh_token&refresh_token={answer['refresh_token']}"
    random.Random(7662).shuffle(tokens)
    return tokens


def sign_ins(logins: list[str]) -> list[str]:
    return [f"grant_type=password&username={login}&password={PASSWORD}" for login in logins]


def password(server: Grantd, logins: list[str]) -> Workload:
    def measure(run: Run) -> Result:
        result = wrk(server, server.token_path, "RS256", sign_ins(logins), run, HAS_TOKEN, "cycle")
        # This waits behind the hashes that are still queued, which would otherwise count against the next run.
        server.token("RS256", sign_ins(logins)[0])
        return result

    return measure


def password_flood(server: Grantd, logins: list[str], seconds: int) -> Result:
    """Right passwords, since wrong ones from one address are refused before they cost anything."""
    return wrk(server, server.token_path, "RS256", sign_ins(logins), Run(seconds), HAS_TOKEN, "flood", connections=1000)


def refresh(server: Grantd, logins: list[str]) -> Workload:
    def measure(run: Run) -> Result:
        # A run ends with its chains' newest tokens in flight, so each starts its own. wrk uses up one at its start.
        with ThreadPoolExecutor(4) as pool:
            chains = pool.map(lambda body: server.token("RS256", body), sign_ins(logins[: CONNECTIONS + 1]))
        bodies = [f"grant_type=refresh_token&refresh_token={chain['refresh_token']}" for chain in chains]
        return wrk(server, server.token_path, "RS256", bodies, run, HAS_TOKEN, "rotate")

    return measure


def add_users(server: Grantd, count: int) -> list[str]:
    """Copies the first user, each copy with a grant and a refresh token, and returns some of the logins."""
    server.token("RS256", sign_ins(["first"])[0])
    server.sql(f"""
        INSERT INTO users (id, organization, name, folded_name, email, folded_email, email_verified, admin,
                           disabled, epoch, password_hash, profile, created_at, updated_at)
        SELECT gen_random_uuid(), organization, 'user' || n, 'user' || n, n || email, n || email, FALSE, FALSE,
               FALSE, 0, password_hash, profile, created_at, updated_at
        FROM users, generate_series(1, {count}) n;

        INSERT INTO memberships (user_id, object_id, folded_name)
        SELECT u.id, m.object_id, u.folded_name FROM memberships m, users u WHERE u.id <> m.user_id;

        INSERT INTO grants (id, client_id, user_id, terms, created_at, expires_at)
        SELECT '00' || substr(u.id, 3), g.client_id, u.id, replace(g.terms, g.user_id, u.id), g.created_at, g.expires_at
        FROM grants g, users u WHERE u.name <> 'first';

        INSERT INTO tokens (id, grant_id, grant_type, client_id, subject, scope, kid, access_digest, refresh_digest,
                            secretless, issued_at, access_expires_at, refresh_expires_at, expires_at)
        SELECT g.id, g.id, t.grant_type, t.client_id, g.user_id, t.scope, t.kid, sha256(g.id::bytea),
               sha256(g.user_id::bytea), FALSE, t.issued_at, t.access_expires_at, t.refresh_expires_at, t.expires_at
        FROM tokens t, grants g WHERE g.id <> t.grant_id
    """)
    return [f"user{number}" for number in random.Random(6749).sample(range(1, count + 1), 100)]


def add_sessions(server: Grantd) -> list[str]:
    """Gives each of the copies a session, and returns their Cookie headers."""
    token = "md5(user_id) || 'for-a-bench'"
    server.sql(f"""
        INSERT INTO sessions (id, digest, user_id, authentication, user_agent, address, expires_at)
        SELECT id, sha256(({token})::bytea), user_id, terms::json -> 'authentication', 'wrk', '127.0.0.1', expires_at
        FROM grants WHERE id LIKE '00%'
    """)
    tokens = server.sql(f"SELECT {token} FROM sessions").split()
    return [f"grantd_browser={each}; grantd_session={each}" for each in tokens]
