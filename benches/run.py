#!/usr/bin/env python3
"""Measures every figure in docs/performance.md. Needs Linux, wrk, sqlite3, PostgreSQL, and npm for the peer."""

import argparse
import json
import random
import shutil
import sqlite3
import statistics
import threading
import time
from collections.abc import Callable
from contextlib import closing
from functools import cache
from pathlib import Path
from typing import Any

import cohort
import contest
import flooding
import floods
import own_work
import postgres
import season
import servers
import workload
from servers import BINARY, WORK, MemoryWatch, Server, scorebook
from traffic import ROUNDS, SECONDS, compare, drive, rate_of

SMALL, LARGE = 100_000, 1_000_000
missed: list[str] = []


def report(name: str, figures: str, holds: bool, target: str) -> None:
    print(f"  {name:24}{figures:52}{'' if holds else 'MISSED '}{target}", flush=True)
    if not holds:
        missed.append(name)


def report_rates(name: str, rates: tuple[float, float, float], least: float | None) -> float:
    first, second, ratio = rates
    figures = f"{first:8,.0f}/s against {second:8,.0f}/s  {ratio:6.2f} times"
    report(name, figures, least is None or ratio >= least, "" if least is None else f"at least {least}")
    return ratio


def report_times(name: str, milliseconds: tuple[float, float, float]) -> None:
    large, small, ratio = milliseconds
    report(name, f"{large:7.2f} ms against {small:7.2f} ms  {ratio:6.2f} times", ratio <= 2, "at most 2")


def report_memory(name: str, megabytes: float) -> None:
    report(name, f"{megabytes:8.0f} MB", 0 < megabytes < 150, "under 150")


@cache
def sheets(task_count: int) -> Path:
    folder = WORK / f"sheets-{task_count}"
    season.write(folder, task_count)
    return folder


def folder_name(name: str, binary: Path) -> str:
    """Another build may have another format, so it gets tenants of its own."""
    return name if binary == BINARY else f"{name}-other"


def tenant(task_count: int) -> Path:
    return tenant_of(BINARY, task_count)


@cache
def tenant_of(binary: Path, task_count: int) -> Path:
    data = servers.new_tenant(folder_name(f"data-{task_count}", binary), binary)
    servers.load(data, sheets(task_count), binary)
    return data


def data_alone(reply: Any) -> Any:
    if isinstance(reply, list):
        return [data_alone(item) for item in reply]
    if isinstance(reply, dict):
        return {name: data_alone(value) for name, value in reply.items() if "@" not in name}
    return reply


def compare_reads(
    first: Server, second: Server, least: float | None, rounds: int = ROUNDS, seconds: int = SECONDS
) -> list[float]:
    ratios = []
    for kind, template in workload.KINDS.items():
        urls = workload.urls(template, SMALL)
        for url in urls[:10]:
            if data_alone(first.read(url)) != data_alone(second.read(url)):
                raise SystemExit(f"the two servers answer {url} differently")
        rates = compare(rate_of(first, urls, seconds), rate_of(second, urls, seconds), rounds)
        ratios.append(report_rates(kind, rates, least))
    return ratios


def reads() -> None:
    """Reads of 100,000 tasks, against the peer"""
    with scorebook(tenant(SMALL)) as ours, servers.peer(sheets(SMALL)) as peer:
        ratios = compare_reads(ours, peer, 5)
    mean = statistics.geometric_mean(ratios)
    report("geometric mean", f"{mean:38.2f} times", mean >= 15, "at least 15")


def last_full_page(server: Server, url: str) -> str:
    while link := server.read(url).get("@odata.nextLink"):
        full, url = url, link.removeprefix(server.root)
    return full


def compare_sizes(large: Server, small: Server) -> None:
    for kind, template in workload.KINDS.items():
        of_large, of_small = workload.urls(template, LARGE), workload.urls(template, SMALL)
        rates = compare(rate_of(large, of_large), rate_of(small, of_small))
        # The other kinds read a whole group, which is ten times the size.
        report_rates(kind, rates, 0.5 if kind in ("key", "queue", "nested", "any") else None)


def growth() -> None:
    """Reads of 1,000,000 tasks, against 100,000"""
    with scorebook(tenant(SMALL)) as small, scorebook(tenant(LARGE)) as large:
        compare_sizes(large, small)


def paging() -> None:
    """The last full page of a feed against the first, and the queue without its key against with"""
    with scorebook(tenant(LARGE)) as server:
        queue = workload.encoded("ScoringTasks?$filter=Status eq 0&$orderby=Result/WhenFinished desc")
        for name, first in [("all tasks", "ScoringTasks"), ("the queue", queue)]:
            report_rates(name, compare(rate_of(server, [last_full_page(server, first)]), rate_of(server, [first])), 0.5)
        without = workload.urls(workload.DOCUMENTED_QUEUE, LARGE)
        with_key = workload.urls(workload.KINDS["queue"], LARGE)
        report_rates("queue without its key", compare(rate_of(server, without), rate_of(server, with_key)), 0.9)


def bare_commits() -> float:
    """Single-row updates a second, each synced, by SQLite alone."""
    for stale in WORK.glob("bare.db*"):
        stale.unlink()
    servers.run(["sync"])
    with closing(sqlite3.connect(WORK / "bare.db", isolation_level=None)) as db:
        db.executescript(
            f"""PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
                CREATE TABLE marks (id INTEGER PRIMARY KEY, score INTEGER);
                WITH RECURSIVE ids (id) AS (SELECT 0 UNION ALL SELECT id + 1 FROM ids LIMIT {SMALL})
                INSERT INTO marks SELECT id, 2 FROM ids;"""
        )
        commits, start = 0, time.perf_counter()
        while time.perf_counter() < start + SECONDS:
            db.execute("UPDATE marks SET score = score + 1 WHERE id = ?", [random.randrange(SMALL)])
            commits += 1
        return commits / (time.perf_counter() - start)


@cache
def open_marks(binary: Path) -> tuple[Path, list[str]]:
    """A tenant whose every task has been opened, and a request that saves each."""
    opened = WORK / folder_name("data-opened", binary)
    shutil.rmtree(opened, ignore_errors=True)
    shutil.copytree(tenant_of(binary, SMALL), opened)
    season.write_open_marks(WORK / "sheets-opened", SMALL)
    servers.load(opened, WORK / "sheets-opened", binary)
    # Each is saved once, with the stamp that it has, so every request is checked and audited.
    body = json.dumps({"Score": 7, "Comments": "Clear, with a sound example.", "ModifiedDateTime": season.STAMP})
    keys = (
        f"QuestionID={task.question},RubricID={season.rubric_of(task.question)},ResultID={task.result}"
        for task in season.tasks(SMALL)
    )
    requests = [f"ScoringResults({key})\t{body}" for key in keys]
    random.Random(10).shuffle(requests)
    return opened, requests


def saves_on(server: Server) -> float:
    server.read("Groups/$count")
    return drive(server, open_marks(BINARY)[1], "PUT", connections=32).per_second


def saves_on_sqlite(binary: Path = BINARY) -> float:
    used = WORK / "data-written"
    shutil.rmtree(used, ignore_errors=True)
    shutil.copytree(open_marks(binary)[0], used)
    servers.run(["sync"])
    with scorebook(used, binary) as server:
        return saves_on(server)


def writes() -> None:
    """32 clients saving ScoringResults, against bare SQLite's single-row commits"""
    report_rates("saves", compare(saves_on_sqlite, bare_commits), 2)


def isolation() -> None:
    """Key lookups while two clients keep a heavy $apply running over 1,000,000 answers"""
    with scorebook(tenant(LARGE)) as server:
        urls, finished, times = workload.urls(workload.KINDS["key"], LARGE), threading.Event(), []

        def aggregate() -> None:
            while not finished.is_set():
                start = time.perf_counter()
                server.read(workload.encoded(workload.HEAVY))
                times.append(time.perf_counter() - start)

        server.read(urls[0])
        heavy = [threading.Thread(target=aggregate) for _ in range(2)]
        for thread in heavy:
            thread.start()
        load = drive(server, urls)
        finished.set()
        for thread in heavy:
            thread.join()
    figures = f"{load.p99_milliseconds:8.1f} ms at {load.per_second:,.0f}/s; an $apply took {max(times):.1f} s"
    report("p99", figures, load.p99_milliseconds < 50, "under 50")


def flooded() -> None:
    """One user's reads and saves while others flood the server: with large bodies alone, and then in every way"""
    for name, chosen, seconds, most in [
        ("bodies", floods.BODIES, 15, 500),
        ("all", floods.ALL, 45, flooding.MEMORY_LIMIT_MEGABYTES),
    ]:
        siege = flooding.measure(chosen, seconds)
        for kind, longest in siege.longest_seconds.items():
            report(f"{name}: {kind}", f"{longest:8.2f} s, the longest of {siege.rounds}", longest < 1, "under 1")
        figure = f"{siege.peak_megabytes:8.0f} MB resident at most"
        report(f"{name}: memory", figure, siege.peak_megabytes < most, f"under {most}")
        for idle in siege.idle_floods:
            report(f"{name}: a flood", f"{idle} ", False, "the statuses that it should get")


def memory() -> None:
    """Peak anonymous memory with 1,000,000 tasks"""
    with scorebook(tenant(LARGE)) as server:
        watch = MemoryWatch(server.process)
        for template in workload.KINDS.values():
            drive(server, workload.urls(template, LARGE))
        report_memory("serving", watch.peak_megabytes)
    with scorebook(tenant(LARGE)) as server:
        watch = MemoryWatch(server.process)
        with server.open("ScoringTasks?$expand=Result&$format=csv") as download:
            if sum(1 for _ in download) != LARGE + 1:
                raise SystemExit("the CSV is not whole")
        report_memory("streaming CSV", watch.peak_megabytes)


def importing() -> None:
    """Importing 1,000,000 tasks, against the sqlite3 shell's .import"""
    folder, peaks = sheets(LARGE), []

    def ours() -> float:
        seconds, megabytes = servers.load(servers.new_tenant("data-imported"), folder)
        peaks.append(megabytes)
        return seconds

    def shell() -> float:
        (WORK / "plain.db").unlink(missing_ok=True)
        start = time.perf_counter()
        commands = [f".import --csv {file.name} {file.stem}" for file in sorted(folder.glob("*.csv"))]
        servers.run(["sqlite3", WORK / "plain.db", *commands], folder)
        return time.perf_counter() - start

    seconds, plain, ratio = compare(ours, shell)
    report("time", f"{seconds:8.1f} s against {plain:8.1f} s  {ratio:6.2f} times", ratio <= 8, "at most 8")
    report_memory("memory", max(peaks))


def submitting() -> None:
    """Accepting a team's submission with 100,000 stored in the open round, against 1,000"""
    with contest.stocked(1_000) as small, contest.stocked(100_000) as large:
        report_times("time", compare(large.median_milliseconds, small.median_milliseconds))


def own() -> None:
    """One person's own work among 100,000 tasks and 10,000 submissions and contributions, against a tenth of each"""
    with own_work.crowded(10_000) as small, own_work.crowded(100_000) as large:
        for call in own_work.CALLS:
            report_times(call, compare(large.timer(call), small.timer(call)))


def deriving() -> None:
    """Binding a schema to a project of 100,000 files, against 10,000, while another client writes"""
    small, large = cohort.bind(10_000), cohort.bind(100_000)
    rates = (large.files_per_second, small.files_per_second, large.files_per_second / small.files_per_second)
    report_rates("files derived", rates, 0.7)
    waits = (large.longest_wait_seconds, small.longest_wait_seconds)
    report("longest wait to write", f"{waits[0]:8.2f} s against {waits[1]:8.2f} s", max(waits) < 1, "under 1")


def postgresql() -> None:
    """One server on PostgreSQL with 100,000 tasks, against one on SQLite"""
    with postgres.cluster() as cluster:
        url, seconds = cluster.restored(tenant(SMALL))
        report("restore", f"{seconds:8.1f} s", True, "")
        with postgres.scorebook(url) as shared, scorebook(tenant(SMALL)) as embedded:
            compare_reads(shared, embedded, None)

        def saves() -> float:
            with postgres.scorebook(cluster.restored(open_marks(BINARY)[0])[0]) as server:
                return saves_on(server)

        report_rates("saves", compare(saves, saves_on_sqlite), None)
        print("The same with 1,000,000 tasks, against 100,000", flush=True)
        large_url, seconds = cluster.restored(tenant(LARGE))
        report("restore", f"{seconds:8.1f} s", True, "")
        with postgres.scorebook(large_url) as large, postgres.scorebook(url) as small:
            compare_sizes(large, small)


def against(other: Path) -> None:
    """This build against another, such as the last release's."""
    with scorebook(tenant(SMALL)) as ours, scorebook(tenant_of(other, SMALL), other) as theirs:
        # Three rounds can differ by a tenth from noise alone. Many short ones share it out more evenly.
        compare_reads(ours, theirs, 0.9, rounds=11, seconds=1)
    report_rates("saves", compare(saves_on_sqlite, lambda: saves_on_sqlite(other), rounds=7), 0.9)

    def imports(binary: Path) -> Callable[[], float]:
        return lambda: SMALL / servers.load(servers.new_tenant("data-imported", binary), sheets(SMALL), binary)[0]

    def derivations(binary: Path) -> Callable[[], float]:
        return lambda: cohort.bind(10_000, binary).files_per_second

    report_rates("tasks imported", compare(imports(BINARY), imports(other)), 0.9)
    report_rates("files derived", compare(derivations(BINARY), derivations(other)), 0.9)


PARTS: dict[str, Callable[[], None]] = {
    part.__name__: part
    for part in (
        *(reads, growth, paging, writes, isolation, flooded, memory),
        *(importing, submitting, own, deriving, postgresql),
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    choice.add_argument("--against", type=Path, metavar="BINARY", help="only compare with another build of Scorebook")
    options = parser.parse_args()
    if lacking := [tool for tool in ("cargo", "wrk", "sqlite3", "npm") if not shutil.which(tool)]:
        raise SystemExit(f"install {' and '.join(lacking)} first")
    servers.run(["cargo", "build", "--release", "--locked"])
    WORK.mkdir(parents=True, exist_ok=True)
    if options.against:
        against(options.against.resolve())
    else:
        for name in options.only:
            print(PARTS[name].__doc__, flush=True)
            PARTS[name]()
    if missed:
        raise SystemExit(f"missed: {', '.join(missed)}")


if __name__ == "__main__":
    main()
