"""Load from wrk."""

import json
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from urllib.parse import urlsplit

from servers import AUTHORIZATION, PROJECT, WORK, Server, run

ROUNDS = 3
SECONDS = 3


@dataclass(frozen=True)
class Load:
    per_second: float
    p99_milliseconds: float


def drive(server: Server, requests: Sequence[str], method: str = "GET", connections: int = 8) -> Load:
    """Sends the requests round and round. Each is a URL, then a tab and a body if it has one."""
    listing = WORK / "requests.txt"
    listing.write_text("".join(f"{urlsplit(server.root).path}{request}\n" for request in requests))
    options = ["--threads=1", f"--connections={connections}", f"--duration={SECONDS}s", "--timeout=30s"]
    options += [f"--script={PROJECT / 'benches' / 'cycle.lua'}", f"--header=Authorization: {AUTHORIZATION}"]
    report = json.loads(run(["wrk", *options, server.root, "--", listing, method]).splitlines()[-1])
    if report["failed"]:
        raise SystemExit(f"{report['failed']} requests failed, of the kind {requests[0]}")
    return Load(report["requests"] / report["microseconds"] * 1e6, report["p99"] / 1e3)


def compare(first: Callable[[], float], second: Callable[[], float]) -> tuple[float, float, float]:
    """The medians of each and of their ratio. They take turns, so that noise falls on both alike."""
    rounds = [(first(), second()) for _ in range(ROUNDS)]
    firsts, seconds = zip(*rounds, strict=True)
    return statistics.median(firsts), statistics.median(seconds), statistics.median(a / b for a, b in rounds)


def rate_of(server: Server, urls: Sequence[str]) -> Callable[[], float]:
    return lambda: drive(server, urls).per_second
