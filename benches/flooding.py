"""One user's reads and saves, timed while others flood the server."""

import json
import multiprocessing
import threading
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from multiprocessing.queues import SimpleQueue
from pathlib import Path
from urllib.parse import urlsplit

import floods
import own_work
import season
import servers
import workload
from floods import ODATA, REST, Flood, Target
from servers import AUTHORIZATION, BINARY, Server

TASKS = 10_000
MEMORY_LIMIT_MEGABYTES = 1_000
# The floods share the machine with the server. Without a pause, those that are refused at once would starve it.
PAUSE_SECONDS = 0.5
BYSTANDER_PAUSE_SECONDS = 0.05
PATIENCE_SECONDS = 60

# A flood's name, and the status that it got or else what went wrong.
Outcome = tuple[str, int | str]


@dataclass(frozen=True)
class Siege:
    # Of each kind of call.
    longest_seconds: dict[str, float]
    rounds: int
    peak_megabytes: float
    # What each flood got, if that shows that it did not do its part.
    idle_floods: list[str]


def stock(target: Target) -> None:
    """Gives the slow queries rows to go through, and makes the list of groups a reply of 20 MB."""
    for number in range(floods.TEAMS):
        target.call("bench", "POST", f"{REST}/repo/v1/team", {"name": f"Team {number}"})
    for _ in range(200):
        target.call("bench", "POST", f"{ODATA}/Groups", {"Description": "x" * 100_000})


def pour(target: Target, chosen: Sequence[Flood], outcomes: "SimpleQueue[Outcome]") -> None:
    """Runs until its process is ended, and reports each different outcome once."""
    seen: set[Outcome] = set()

    def client(flood: Flood) -> None:
        while True:
            outcome: Outcome
            try:
                outcome = (flood.send.__name__, flood.send(target))
            except Exception as error:
                outcome = (flood.send.__name__, repr(error))
            if outcome not in seen:
                seen.add(outcome)
                outcomes.put(outcome)
            time.sleep(PAUSE_SECONDS)

    for flood in chosen:
        for _ in range(flood.clients):
            threading.Thread(target=client, args=[flood]).start()
    threading.Event().wait()


@contextmanager
def flooded(target: Target, chosen: Sequence[Flood]) -> Iterator[list[str]]:
    """The floods have a process of their own, so that the bystander never waits for the interpreter's lock.

    Once they have ended, the list names those that did not do their part.
    """
    idle: list[str] = []
    context = multiprocessing.get_context("spawn")
    outcomes: SimpleQueue[Outcome] = context.SimpleQueue()
    process = context.Process(target=pour, args=[target, chosen, outcomes])
    process.start()
    got: defaultdict[str, set[int | str]] = defaultdict(set)
    try:
        yield idle
        # The floods hold each other up, so the slowest may need longer for its first round.
        end = time.perf_counter() + PATIENCE_SECONDS
        while not outcomes.empty() or (len(got) < len(chosen) and time.perf_counter() < end):
            if outcomes.empty():
                time.sleep(PAUSE_SECONDS)
            else:
                name, status = outcomes.get()
                got[name].add(status)
    finally:
        process.kill()
        process.join()
    for flood in chosen:
        statuses = got[flood.send.__name__]
        if not statuses or not statuses <= flood.statuses:
            idle.append(f"{flood.send.__name__} got {statuses or 'no reply'}")


def peak_megabytes(server: Server) -> float:
    """The most that the server has ever had resident, mapped files included."""
    lines = Path(f"/proc/{server.process.pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) * 1024 / 1e6 for line in lines if line.startswith("VmHWM:"))


def calls(task: season.Task, number: int) -> dict[str, tuple[str, str, object]]:
    group = season.group_name(number % season.GROUPS + 1)
    key = f"QuestionID={task.question},RubricID={season.rubric_of(task.question)},ResultID={task.result}"
    mark = {"Score": 7, "Comments": "Clear, with a sound example.", "ModifiedDateTime": season.STAMP}
    return {
        "read": ("GET", workload.KINDS["key"].format(question=task.question, result=task.result), None),
        "$apply": ("GET", "Answers?$apply=groupby((QuestionID),aggregate(ActualScore with average as Mean))", None),
        "$search": ("GET", f"Answers?$search=pressure&$top=20&$filter=Result/GroupName eq '{group}'", None),
        "save": ("PATCH", f"ScoringResults({key})", mark),
    }


def besiege(server: Server, target: Target, chosen: Sequence[Flood], seconds: int) -> Siege:
    """The bystander signs in once the floods have begun. Any call of theirs that fails ends the benchmark."""
    longest: defaultdict[str, float] = defaultdict(float)
    headers = target.headers("bench") | {"X-Forwarded-For": "198.51.100.7"}
    rounds = 0
    with flooded(target, chosen) as idle:
        time.sleep(3)
        end = time.perf_counter() + seconds
        for task in season.tasks(TASKS):
            for kind, (method, url, body) in calls(task, rounds).items():
                content = json.dumps(body).encode() if body else None
                start = time.perf_counter()
                status, reply = target.send(method, f"{ODATA}/{url}", headers, content)
                longest[kind] = max(longest[kind], time.perf_counter() - start)
                if status >= 300:
                    raise SystemExit(f"the bystander's {kind} got {status}: {reply!r}")
            rounds += 1
            # A run that passes the limit ends there, and misses its target. Only root could set one in the kernel.
            if time.perf_counter() > end or peak_megabytes(server) > MEMORY_LIMIT_MEGABYTES:
                break
            time.sleep(BYSTANDER_PAUSE_SECONDS)
    return Siege(longest, rounds, peak_megabytes(server), idle)


def measure(chosen: Sequence[Flood], seconds: int) -> Siege:
    data, sheets = servers.new_tenant("data-flooded"), servers.WORK / "sheets-flooded"
    season.write(sheets, TASKS)
    season.write_open_marks(sheets, TASKS)
    servers.load(data, sheets)
    users = {name: own_work.add_user(data, name, role).authorization for name, role in floods.ROLES.items()}
    command: servers.Command = [BINARY, "serve", "--data", data, "--listen=127.0.0.1:0", "--trusted-proxy=127.0.0.1"]
    with servers.started(command) as server:
        target = Target(urlsplit(server.root).netloc, users | {"bench": AUTHORIZATION})
        stock(target)
        return besiege(server, target, chosen, seconds)
