#!/usr/bin/env python3
"""Times `grantd import casdoor` on PostgreSQL, for users with hashed passwords.

Needs Linux and the PostgreSQL server. Runs the binary that GRANTD_BIN names, or else builds one.
"""

import argparse
import hashlib
import json
import os
import statistics
import subprocess
import tempfile
import time
import uuid
from pathlib import Path

from binaries import ROOT, binary
from cluster import Cluster

FIXTURE = ROOT / "tests/integration/import/fixture/export.json"
SALT = "acme-salt"
# Casdoor writes each of a user's 170 or so fields, and most are blank.
BLANK_FIELDS = {f"blankField{number}": "" for number in range(150)}


def user(number: int) -> dict[str, object]:
    """Each has a group, through it two roles and a permission, and every other one an upstream link."""
    once = hashlib.sha256(f"password {number}".encode()).hexdigest()
    return {
        "owner": "acme",
        "name": f"user-{number}",
        "id": str(uuid.uuid4()),
        "createdTime": "2024-03-01T09:30:00Z",
        "displayName": f"User {number}",
        "email": f"user-{number}@acme.example",
        "avatar": f"https://cdn.example/{number}.png",
        "password": hashlib.sha256((once + SALT).encode()).hexdigest(),
        "groups": ["acme/sales"],
        "github": str(number) if number % 2 else "",
        **BLANK_FIELDS,
    }


def write_export(path: Path, count: int) -> None:
    """The tests' export with other users, written one at a time as it can be large."""
    before, after = json.dumps(json.loads(FIXTURE.read_bytes()) | {"users": ["USERS"]}).split('"USERS"')
    with path.open("w") as export:
        export.write(before)
        for number in range(count):
            export.write(("," if number else "") + json.dumps(user(number), indent=4))
        export.write(after)


def measure(grantd: Path, cluster: Cluster, export: Path, count: int) -> tuple[float, float]:
    """Imports into a new database. Returns the seconds taken and the peak memory in MB."""
    database = f"import_{uuid.uuid4().hex}"
    environment = {
        "GRANTD_ISSUER": "http://localhost",
        "GRANTD_DATABASE_URL": cluster.url(database),
        "GRANTD_SECRET_KEY": "k" * 32,
    }
    command = [str(grantd), "import", "casdoor", export.name, "--out", f"{database}.toml"]
    started = time.monotonic()
    with subprocess.Popen(command, cwd=export.parent, env=environment, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.monotonic() - started
    if status != 0:
        raise SystemExit("the import failed")
    stored = int(cluster.sql(database, "SELECT count(sealed_legacy_password) FROM users"))
    if stored != count:
        raise SystemExit(f"{stored} of {count} users were stored with a password")
    members = int(cluster.sql(database, "SELECT count(DISTINCT user_id) FROM memberships"))
    if members != count:
        raise SystemExit(f"{members} of {count} users were stored with their group")
    return seconds, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("counts", nargs="*", type=int, default=[10_000, 100_000], help="numbers of users")
    parser.add_argument("--runs", type=int, default=3, help="the median of this many is shown")
    arguments = parser.parse_args()
    grantd = binary()
    print("| Users | Export | Time | Per user | Peak memory |\n|--:|--:|--:|--:|--:|")
    with Cluster() as cluster, tempfile.TemporaryDirectory() as folder:
        export = Path(folder) / "export.json"
        for count in arguments.counts:
            write_export(export, count)
            runs = [measure(grantd, cluster, export, count) for _ in range(arguments.runs)]
            seconds, memory = (statistics.median(column) for column in zip(*runs, strict=True))
            size, each = export.stat().st_size / 2**20, seconds / count * 1e6
            print(f"| {count:,} | {size:.0f} MB | {seconds:.1f} s | {each:.0f} µs | {memory:.0f} MB |", flush=True)


if __name__ == "__main__":
    main()
