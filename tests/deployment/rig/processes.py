"""Starting processes, and waiting for things to happen."""

import os
import random
import shutil
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from threading import Barrier
from typing import Any, TypeVar

REPOSITORY = Path(__file__).resolve().parents[3]
PATIENCE = 60

T = TypeVar("T")

# Below the ephemeral range, so that no outgoing connection takes a port before its server starts.
# Each of pytest's workers has its own.
_worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
_own_ports = range(20000 + _worker, 32000, int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", "1")))
_unused_ports = iter(random.sample(_own_ports, len(_own_ports)))


def free_port() -> int:
    for port in _unused_ports:
        with socket.socket() as probe:
            try:
                probe.bind(("127.0.0.1", port))
            except OSError:
                continue
            return port
    raise RuntimeError("no port is free")


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def wait_until(what: str, check: Callable[[], T | None]) -> T:
    """Returns the first true result of `check`."""
    deadline = time.monotonic() + PATIENCE
    while not (result := check()):
        assert time.monotonic() < deadline, f"waited {PATIENCE} s until {what}"
        time.sleep(0.05)
    return result


def at_once(tasks: Iterable[Callable[[], T]]) -> list[T]:
    """Runs each task in a thread of its own, and releases them together."""
    tasks = list(tasks)
    barrier = Barrier(len(tasks))

    def released(task: Callable[[], T]) -> T:
        barrier.wait(PATIENCE)
        return task()

    with ThreadPoolExecutor(len(tasks)) as pool:
        return list(pool.map(released, tasks))


def program(name: str) -> str:
    found = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    assert found, f"{name} is not installed; docs/deploying.md lists what these tests need"
    return found


def run(*command: object, **options: Any) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, timeout=PATIENCE, check=False, **options)
    assert done.returncode == 0, f"{words} failed:\n{done.stderr}"
    return done.stdout


class Daemon:
    """A server process whose output goes to a file."""

    def __init__(self, command: Iterable[object], port: int, log: Path, **options: Any) -> None:
        self.port, self.log = port, log
        with log.open("ab") as output:
            self.process = subprocess.Popen(
                [str(word) for word in command], stdin=subprocess.DEVNULL, stdout=output, stderr=output, **options
            )

    def output(self) -> str:
        return self.log.read_text(errors="replace")

    def wait_for(self, what: str, check: Callable[[], T | None]) -> T:
        def while_running() -> T | None:
            has_ended, result = self.process.poll() is not None, check()
            assert result or not has_ended, f"it ended before {what}:\n{self.output()[-2000:]}"
            return result

        return wait_until(what, while_running)

    def wait_for_port(self) -> None:
        self.wait_for("it listens", lambda: is_listening(self.port))

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def stop(self) -> int:
        self.process.terminate()
        try:
            return self.process.wait(PATIENCE)
        finally:
            self.kill()

    def close(self) -> None:
        self.stop()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """What is sent meanwhile waits in the kernel, and is all there when the process goes on."""
        self.process.send_signal(signal.SIGSTOP)
        try:
            os.waitid(os.P_PID, self.process.pid, os.WSTOPPED)
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)
