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


def drive(
    server: Server, requests: Sequence[str], method: str = "GET", connections: int = 8, seconds: int = SECONDS
) -> Load:
    """Sends the requests round and round. Each is a URL, then a tab and a body if it has one."""
    listing = WORK / "requests.txt"
    listing.write_text("".join(f"{urlsplit(server.root).path}{request}\n" for request in requests))
    options = ["--threads=1", f"--connections={connections}", f"--duration={seconds}s", "--timeout=30s"]
    options += [f"--script={PROJECT / 'benches' / 'cycle.lua'}", f"--header=Authorization: {AUTHORIZATION}"]
    report = json.loads(run(["wrk", *options, server.root, "--", listing, method]).splitlines()[-1])
    if report["failed"]:
        raise SystemExit(f"{report['failed']} requests failed, of the kind {requests[0]}")
    return Load(report["requests"] / report["microseconds"] * 1e6, report["p99"] / 1e3)


def compare(
    first: Callable[[], float], second: Callable[[], float], rounds: int = ROUNDS
) -> tuple[float, float, float]:
    """The medians of each and of their ratio. They take turns, so that noise falls on both alike."""
    pairs = [(first(), second()) for _ in range(rounds)]
    firsts, seconds = zip(*pairs, strict=True)
    return statistics.median(firsts), statistics.median(seconds), statistics.median(a / b for a, b in pairs)


def rate_of(server: Server, urls: Sequence[str], seconds: int = SECONDS) -> Callable[[], float]:
    return lambda: drive(server, urls, seconds=seconds).per_second
