#!/usr/bin/env python3
"""Measures grantd on PostgreSQL against oidc-provider in memory and against the bare primitives.

Needs Linux, cargo, npm, wrk and the PostgreSQL server. All load stays on loopback.
Runs the binary that GRANTD_BIN names, or else builds one as for the container image.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import lists
import workloads
from binaries import binary, build
from cluster import Cluster
from distance import Distance
from servers import GUARDED, HERE, SESSIONS, Grantd, Peer
from workloads import Result, Run, Workload

SAMPLE = 20_000


@dataclass(frozen=True)
class Bench:
    grantd: Path
    cluster: Cluster
    folder: Path
    runs: int
    seconds: int
    baseline: Path | None

    def medians(self, *contestants: Workload) -> list[Result]:
        """Warms each up, then takes turns, so that a machine whose speed drifts treats all alike."""
        for workload in contestants:
            workload(Run(2))
        rounds = [[workload(Run(self.seconds)) for workload in contestants] for _ in range(self.runs)]
        return [statistics.median_low(results) for results in zip(*rounds, strict=True)]

    def raw(self, primitives: Path, primitive: str) -> Workload:
        def measure(run: Run) -> Result:
            # For the server to finish what the last run left queued.
            time.sleep(0.1)
            return Result(float(subprocess.check_output([primitives, primitive, str(run.seconds)])))

        return measure

    def server(self, database: str, binary: Path | None = None, more: str = "", via: int | None = None) -> Grantd:
        server = Grantd(self.folder, binary or self.grantd, self.cluster, database, more=more, via=via)
        profile = ["--email=first@example.com", "--display-name=First", "--groups=staff", "--roles=editor"]
        server.run("user", "add", "first", *profile, "--password-stdin")
        return server

    def row(self, work: str, workload: Workload, *against: tuple[str, Workload, float]) -> None:
        """Each comparison is a name, its workload, and the least ratio to it that is aimed for."""
        own, *others = self.medians(workload, *(other for _, other, _ in against))
        calm = workload(Run(self.seconds, own.rate / 2))
        latency = f"at {calm.rate:,.0f}/s a request takes p50 {calm.p50_ms:.1f} ms, p99 {calm.p99_ms:.1f} ms"
        print(f"{work:<30}{own.rate:>9,.0f}/s  {latency}")
        for (name, _, aim), other in zip(against, others, strict=True):
            report(name, own, other, aim)


def report(name: str, own: Result, other: Result, aim: float) -> None:
    ratio = own.rate / other.rate
    verdict = f"aim {aim}x: {'met' if ratio >= aim else 'SHORT'}" if aim else ""
    print(f"  {name:<28}{other.rate:>9,.0f}/s  {ratio:5.2f}x  {verdict}", flush=True)


def report_limit(what: str, value: float, unit: str, most: float) -> None:
    print(f"{what:<56}{value:8.2f} {unit:<3} aim {most} {unit}: {'met' if value <= most else 'SHORT'}")


def speed(bench: Bench) -> None:
    subprocess.run(["npm", "ci", "--silent"], cwd=HERE / "peer", check=True)
    primitives = build("primitives")
    with bench.server("speed") as grantd, Peer(bench.folder) as peer:
        time.sleep(3)
        idle, peer_idle = grantd.peak_megabytes(), peer.peak_megabytes()
        raw = {name: bench.raw(primitives, name) for name in ("RS256", "ES256", "Argon2id")}
        for algorithm, over_peer, of_raw in (("RS256", 0, 0.85), ("ES256", 7, 0)):
            own, other = (workloads.client_credentials(server, algorithm) for server in (grantd, peer))
            against = [("peer", other, over_peer), ("raw signing", raw[algorithm], of_raw)]
            bench.row(f"Client credentials, {algorithm}", own, *against[: 2 if of_raw else 1])
        own, other = (
            workloads.introspection(each, workloads.mint(each, SAMPLE, 1)[:SAMPLE]) for each in (grantd, peer)
        )
        bench.row("Introspection", own, ("peer", other, 8))
        # Before any password is hashed, as each core then keeps the memory of one hash.
        loaded, peer_loaded = grantd.peak_megabytes(), peer.peak_megabytes()
        logins = workloads.add_users(grantd, SESSIONS)
        cookies, peers_cookies = workloads.add_sessions(grantd), peer.add_sessions()
        grantd.sql("VACUUM ANALYZE")
        for algorithm, over_peer in (("RS256", 4), ("ES256", 8)):
            other = workloads.sign_on(peer, algorithm, peers_cookies)
            bench.row(
                f"Whole sign-on, {algorithm}", workloads.sign_on(grantd, algorithm, cookies), ("peer", other, over_peer)
            )
        bench.row("Refresh, RS256", workloads.refresh(grantd, logins), ("raw signing", raw["RS256"], 0.7))

        bench.row("Password grant", workloads.password(grantd, logins), ("raw Argon2id", raw["Argon2id"], 0.9))
        workloads.password_flood(grantd, logins, 2 * bench.seconds)

        report_limit("Memory, idle", idle, "MB", 24)
        report_limit("Memory, peak under token load", loaded, "MB", 48)
        report_limit("Memory, peak under a password flood", grantd.peak_megabytes(), "MB", 128)
        print(f"  the peer: {peer_idle:.0f} MB idle, {peer_loaded:.0f} MB under load")


def distant(bench: Bench) -> None:
    with Distance(bench.cluster.port, 0.002) as relay, bench.server("distant", via=relay.port) as grantd:
        workloads.add_users(grantd, SESSIONS)
        cookies = workloads.add_sessions(grantd)
        grantd.sql("VACUUM ANALYZE")
        for algorithm in ("RS256", "ES256"):
            # With fewer connections, their waiting would set the rate.
            bench.row(f"Whole sign-on, {algorithm}, 2 ms away", workloads.sign_on(grantd, algorithm, cookies, 256))


def forward(bench: Bench) -> None:
    with bench.server("forward", more=GUARDED) as grantd:
        logins, each = workloads.add_users(grantd, 1000), 20
        check = workloads.forward_check(grantd, logins, each)
        of_users = workloads.introspection(grantd, workloads.users_tokens(grantd, logins, each))
        of_apps = workloads.introspection(grantd, workloads.mint(grantd, len(logins) * each, 1))
        grantd.sql("VACUUM ANALYZE")
        against = [("introspecting users' tokens", of_users, 1), ("introspecting apps' tokens", of_apps, 0)]
        bench.row("Forward check", check, *against)


def filled(server: Grantd, users: int, tokens: int) -> dict[str, Workload]:
    logins, cookies = workloads.add_users(server, users), workloads.add_sessions(server)
    sample = workloads.mint(server, tokens - users, tokens // SAMPLE)
    newest = server.sql("SELECT max(id) FROM tokens")
    server.sql("VACUUM ANALYZE")
    print(f"{server.sql('SELECT count(*) FROM tokens')} tokens and {users} users are stored")

    def at_this_size(workload: Workload) -> Workload:
        def measure(run: Run) -> Result:
            result = workload(run)
            server.sql(
                f"DELETE FROM tokens WHERE id > '{newest}'; DELETE FROM grants WHERE id > '{newest}'; TRUNCATE codes"
            )
            server.sql("VACUUM tokens, grants")
            return result

        return measure

    return {
        "Whole sign-on, RS256": at_this_size(workloads.sign_on(server, "RS256", cookies)),
        "Whole sign-on, ES256": at_this_size(workloads.sign_on(server, "ES256", cookies)),
        "Client credentials, RS256": at_this_size(workloads.client_credentials(server, "RS256")),
        "Client credentials, ES256": at_this_size(workloads.client_credentials(server, "ES256")),
        "Introspection": workloads.introspection(server, sample),
        "Refresh, RS256": at_this_size(workloads.refresh(server, logins)),
        "Password grant": workloads.password(server, logins),
    }


def listing(bench: Bench) -> None:
    for figure in lists.measure(bench.folder, bench.grantd, bench.cluster, 3 * bench.runs):
        report_limit(*figure)


def scale(bench: Bench) -> None:
    listing(bench)
    large, small = bench.server("large"), bench.server("small")
    with large, small:
        on_large, on_small = filled(large, 100_000, 1_000_000), filled(small, 10_000, 100_000)
        for work, workload in on_large.items():
            bench.row(work, workload, ("with a tenth of the data", on_small[work], 0.85))
    with large:
        report_limit("Ready, with the large database", large.seconds_to_ready, "s", 0.5)


def compare(bench: Bench) -> None:
    with bench.server("own") as own, bench.server("other", bench.baseline) as other:
        on_own, on_other = filled(own, 10_000, 100_000), filled(other, 10_000, 100_000)
        for work, workload in on_own.items():
            bench.row(work, workload, ("baseline", on_other[work], 0.9))


def main() -> None:
    parts: dict[str, Callable[[Bench], None]] = {"speed": speed, "distant": distant, "forward": forward, "scale": scale}
    whole = list(parts.values())
    parts["lists"] = listing
    parser = argparse.ArgumentParser(description=__doc__)
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument("--only", choices=parts, help="the lists are a part of scale")
    instead.add_argument("--against", type=Path, metavar="BINARY", help="compare with another build of grantd")
    parser.add_argument("--runs", type=int, default=3, choices=range(3, 16), metavar="3..15")
    parser.add_argument("--seconds", type=int, default=5, choices=range(1, 31), metavar="1..30")
    options = parser.parse_args()

    grantd = binary()
    processor = next(line for line in Path("/proc/cpuinfo").read_text().splitlines() if ":" in line and "name" in line)
    print(f"{os.cpu_count()} cores,{processor.split(':')[1]}; the median of {options.runs} runs of {options.seconds} s")
    for part in [compare] if options.against else [parts[options.only]] if options.only else whole:
        with Cluster() as cluster, tempfile.TemporaryDirectory() as folder:
            part(Bench(grantd, cluster, Path(folder), options.runs, options.seconds, options.against))
        sys.stdout.flush()


if __name__ == "__main__":
    main()
