"""The programs that are measured."""

import json
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def build(name: str) -> Path:
    """Builds both, since one after the other would compile the dependencies with two sets of features."""
    targets = ["--bin=grantd", "--bench=primitives"]
    command = ["cargo", "build", "--locked", "--profile=image", *targets, "--message-format=json"]
    artifacts = [json.loads(line) for line in subprocess.check_output(command, cwd=ROOT).splitlines()]
    built = {each["target"]["name"]: each["executable"] for each in artifacts if each.get("executable")}
    return Path(built[name])


def binary() -> Path:
    """The grantd that GRANTD_BIN names, or else one that is built as for the container image."""
    return Path(os.environ.get("GRANTD_BIN") or build("grantd")).resolve()
