"""One person's own work, in a tenant that is full of other people's."""

import csv
import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import season
import servers
from contest import MODEL, Session
from servers import BINARY, TENANT, WORK

OWN = 5
TIMED = 100
PROGRAMS = "/api/program/v1"
ODATA = f"/odata/{TENANT}"

# Each is who asks, the method, the path and the body.
CALLS: dict[str, tuple[str, str, str, object]] = {
    "a scorer's claim": ("scorer", "POST", f"{ODATA}/ClaimScoringTask", {}),
    "Answers": ("participant", "GET", f"{ODATA}/Answers", None),
    "Submissions": ("participant", "GET", f"{ODATA}/Submissions", None),
    "Contents": ("participant", "GET", f"{ODATA}/Contents", None),
    "Reviews": ("participant", "GET", f"{ODATA}/Reviews", None),
    "contribution/list": ("participant", "POST", f"/rest/{TENANT}{PROGRAMS}/contribution/list", {"request": {}}),
}


@dataclass(frozen=True)
class User:
    id: str
    authorization: str


@dataclass(frozen=True)
class Crowd:
    address: str
    users: dict[str, User]

    def timer(self, call: str) -> Callable[[], float]:
        """Gives the median milliseconds of one of CALLS."""
        role, method, path, body = CALLS[call]

        def median() -> float:
            times = []
            with closing(Session(self.address)) as session:
                for _ in range(TIMED):
                    start = time.perf_counter()
                    reply = session.send(method, path, body, self.users[role].authorization)
                    times.append(time.perf_counter() - start)
                    if not reply or (method == "GET" and len(reply["value"]) != OWN):
                        raise SystemExit(f"{call} gave {reply}")
            return statistics.median(times) * 1e3

        return median


def add_user(data: Path, name: str, role: str) -> User:
    arguments = ["user", "add", name, "--role", role, "--password-stdin"]
    added = servers.run([BINARY, "--data", data, *arguments], given="bench")
    return User(added.strip(), "Bearer " + servers.run([BINARY, "--data", data, "token", "add", name]).strip())


def load_season(data: Path, task_count: int, owner: User) -> None:
    """The last result, which has five answers, is the owner's."""
    sheets = WORK / f"sheets-own-{task_count}"
    season.write(sheets, task_count)
    with (sheets / "Results.csv").open(newline="", encoding="utf-8") as file:
        header, *results = csv.reader(file)
    rows = ([*result, owner.id if result is results[-1] else ""] for result in results)
    season.write_sheet(sheets, "Results", ",".join([*header, "UserID"]), rows)
    servers.load(data, sheets)


def open_queue_and_program(admin: Session, reviewer: User, entrants: list[User]) -> tuple[str, str]:
    project = admin.call("POST", "/repo/v1/entity", {"concreteType": MODEL + "Project", "name": "Contest"})
    queue = admin.call("POST", "/repo/v1/evaluation", {"name": "Queue", "contentSource": project["id"]})["id"]
    access = admin.call("GET", f"/repo/v1/evaluation/{queue}/acl")
    access["resourceAccess"] += [{"principalId": user.id, "accessType": ["READ", "SUBMIT"]} for user in entrants]
    admin.call("PUT", "/repo/v1/evaluation/acl", access)
    program = {"name": "Lessons", "config": {"reviewLevels": [{"name": "Board", "reviewers": [reviewer.id]}]}}
    return queue, admin.call("POST", f"{PROGRAMS}/create", {"request": program})["result"]["program_id"]


def hand_in(address: str, user: User, queue: str, program: str, count: int) -> None:
    """That many submissions, and as many contributions in review."""
    with closing(Session(address)) as session:

        def call(path: str, body: object) -> Any:
            return session.call("POST", path, body, user.authorization)

        project = call("/repo/v1/entity", {"concreteType": MODEL + "Project", "name": f"Work of {user.id}"})
        handle = call("/file/v1/fileHandle?fileName=entry.json", [1, 2, 3])
        file = {"concreteType": MODEL + "FileEntity", "name": "entry", "parentId": project["id"]}
        file = call("/repo/v1/entity", file | {"dataFileHandleId": handle["id"]})
        content = {"name": "Tides", "mimeType": "text/plain", "primaryCategory": "Lesson", "body": "The moon pulls."}
        offer = {"contribution": {"programId": program, "userId": user.id}, "content": content}
        for _ in range(count):
            call(f"/repo/v1/evaluation/submission?etag={file['etag']}", {"evaluationId": queue, "entityId": file["id"]})
            made = call(f"{PROGRAMS}/contribution/create", {"request": offer})["result"]["contribution"]
            call(f"{PROGRAMS}/contribution/review", {"request": {"contribution": {"identifier": made["identifier"]}}})


@contextmanager
def crowded(task_count: int) -> Iterator[Crowd]:
    """Eight other people have, between them, one submission and one contribution for every ten tasks."""
    data = servers.new_tenant(f"data-own-{task_count}")
    users = {role: add_user(data, role, role) for role in ("participant", "scorer")}
    others = [add_user(data, f"other-{number}", "participant") for number in range(8)]
    load_season(data, task_count, users["participant"])
    with servers.scorebook(data) as server:
        address = urlsplit(server.root).netloc
        with closing(Session(address)) as admin:
            queue, program = open_queue_and_program(admin, users["scorer"], [users["participant"], *others])
        with ThreadPoolExecutor(len(others)) as pool:
            list(pool.map(lambda other: hand_in(address, other, queue, program, task_count // 80), others))
        hand_in(address, users["participant"], queue, program, OWN)
        yield Crowd(address, users)
