#!/usr/bin/env python3
"""Times `grantd directory sync` from slapd into PostgreSQL.

Needs Linux, the PostgreSQL server, Debian's slapd and openssl.
Runs the binary that GRANTD_BIN names, or else builds one.
"""

import argparse
import json
import statistics
import subprocess
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from binaries import binary
from cluster import Cluster, free_port

SUFFIX = "dc=example,dc=com"
TEAM_SIZE = 100
SLAPD = """
include /etc/ldap/schema/core.schema
include /etc/ldap/schema/cosine.schema
include /etc/ldap/schema/inetorgperson.schema
modulepath /usr/lib/ldap
moduleload back_mdb
TLSCertificateFile {folder}/server.pem
TLSCertificateKeyFile {folder}/server.key
sizelimit size.soft=500 size.hard=500 size.prtotal=unlimited
database mdb
maxsize 4000000000
directory {folder}
suffix "{suffix}"
"""
NEW_CERTIFICATE = (
    "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=slapd "
    "-addext subjectAltName=IP:127.0.0.1 -keyout server.key -out server.pem"
)


def entries(count: int) -> Iterator[str]:
    """Each person is in a team, and through it in a group of everyone."""
    yield f"dn: {SUFFIX}\nobjectClass: domain\n"
    for number in range(count):
        names = f"cn: User {number}\nsn: Example\nmail: user{number}@example.com\n"
        yield f"dn: uid=user{number},{SUFFIX}\nobjectClass: inetOrgPerson\n{names}"
    firsts = range(0, count, TEAM_SIZE)
    groups = {f"team{at}": [f"uid=user{each}" for each in range(at, min(at + TEAM_SIZE, count))] for at in firsts}
    for name, members in (groups | {"everyone": [f"cn={team}" for team in groups]}).items():
        lines = "".join(f"member: {member},{SUFFIX}\n" for member in members)
        yield f"dn: cn={name},{SUFFIX}\nobjectClass: groupOfNames\n{lines}"


@contextmanager
def directory(folder: Path, count: int) -> Iterator[str]:
    """Yields its URL."""
    config, url = folder / "slapd.conf", f"ldaps://127.0.0.1:{free_port()}"
    config.write_text(SLAPD.format(folder=folder, suffix=SUFFIX))
    subprocess.run(NEW_CERTIFICATE.split(), cwd=folder, check=True, capture_output=True)
    subprocess.run(["/usr/sbin/slapadd", "-q", "-f", config], input="\n".join(entries(count)), text=True, check=True)
    command = ["/usr/sbin/slapd", "-d", "none", "-f", str(config), "-h", url]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as slapd:
        try:
            if not any("slapd starting" in line for line in slapd.stderr or []):
                raise SystemExit("slapd did not start")
            yield url
        finally:
            slapd.terminate()


def measure(grantd: Path, cluster: Cluster, folder: Path, url: str, count: int) -> tuple[float, float]:
    """The seconds of a sync into a new database, and of one that finds nothing to change."""
    database = f"sync_{uuid.uuid4().hex}"
    top = {"issuer": "http://localhost", "database_url": cluster.url(database), "secret_key": "k" * 32}
    settings = {"name": "corp", "url": url, "user_base": SUFFIX, "group_base": SUFFIX}
    sections = {"": top, "[outbound]": {"ca_file": "server.pem"}, "[[directories]]": settings}
    lines = [
        [head, *(f"{key} = {json.dumps(value)}" for key, value in keys.items())] for head, keys in sections.items()
    ]
    (folder / "grantd.toml").write_text("\n".join(line for section in lines for line in section))

    def timed(*words: str) -> float:
        started = time.monotonic()
        subprocess.run([grantd, *words], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        return time.monotonic() - started

    timed("user", "list")  # Migrates the database.
    seconds = timed("directory", "sync"), timed("directory", "sync")
    if (stored := int(cluster.sql(database, "SELECT count(*) FROM memberships"))) != 2 * count:
        raise SystemExit(f"{stored} of {2 * count} memberships were stored")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("counts", nargs="*", type=int, default=[2_500, 10_000, 40_000], help="numbers of users")
    parser.add_argument("--runs", type=int, default=3, help="the median of this many is shown")
    arguments = parser.parse_args()
    grantd = binary()
    print("| Users | First sync | Per user | With nothing to change | Per user |\n|--:|--:|--:|--:|--:|")
    with Cluster() as cluster:
        for count in arguments.counts:
            with tempfile.TemporaryDirectory() as folder, directory(Path(folder), count) as url:
                runs = [measure(grantd, cluster, Path(folder), url, count) for _ in range(arguments.runs)]
            medians = (statistics.median(column) for column in zip(*runs, strict=True))
            cells = " | ".join(f"{seconds:.1f} s | {seconds / count * 1e6:.0f} µs" for seconds in medians)
            print(f"| {count:,} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
