"""A challenge with 100 teams of two, whose submissions all fall in one round with limits."""

import json
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import servers
from servers import AUTHORIZATION, BINARY, TENANT

TEAMS = 100
TIMED = 300
# Low enough that it must be counted against, and high enough that no team reaches it.
LIMIT = 1_050
MODEL = "org.sagebionetworks.repo.model."


class Session:
    def __init__(self, address: str) -> None:
        self.connection = HTTPConnection(address)

    def close(self) -> None:
        self.connection.close()

    def call(self, method: str, path: str, body: object = None, authorization: str = AUTHORIZATION) -> Any:
        return self.send(method, f"/rest/{TENANT}{path}", body, authorization)

    def send(self, method: str, path: str, body: object, authorization: str) -> Any:
        headers = {"Authorization": authorization, "Content-Type": "application/json"}
        self.connection.request(method, path, None if method == "GET" else json.dumps(body).encode(), headers)
        reply = self.connection.getresponse()
        content = reply.read()
        if reply.status >= 300:
            raise SystemExit(f"{method} {path}: {content!r}")
        return json.loads(content) if content else None


@dataclass(frozen=True)
class Entry:
    """What one team sends, over and over."""

    path: str
    body: object
    authorization: str


@dataclass(frozen=True)
class Contest:
    address: str
    entries: list[Entry]

    def submit(self, numbers: range) -> list[float]:
        """Returns the seconds that each took."""
        times = []
        with closing(Session(self.address)) as session:
            for number in numbers:
                entry, start = self.entries[number % TEAMS], time.perf_counter()
                session.call("POST", entry.path, entry.body, entry.authorization)
                times.append(time.perf_counter() - start)
        return times

    def median_milliseconds(self) -> float:
        return statistics.median(self.submit(range(TIMED))) * 1e3


def open_queue(admin: Session) -> tuple[Any, Any]:
    project = admin.call("POST", "/repo/v1/entity", {"concreteType": MODEL + "Project", "name": "Contest"})
    everyone = admin.call("POST", "/repo/v1/team", {"name": "Everyone"})["id"]
    challenge = admin.call("POST", "/repo/v1/challenge", {"projectId": project["id"], "participantTeamId": everyone})
    queue = {"name": "Queue", "contentSource": project["id"], "quota": {"submissionLimit": LIMIT}}
    queue = admin.call("POST", "/repo/v1/evaluation", queue)
    access = admin.call("GET", f"/repo/v1/evaluation/{queue['id']}/acl")
    access["resourceAccess"].append({"principalId": everyone, "accessType": ["READ", "SUBMIT"]})
    admin.call("PUT", "/repo/v1/evaluation/acl", access)
    return challenge, queue


def enter(admin: Session, data: Path, challenge: Any, queue: Any, name: str) -> Entry:
    team = admin.call("POST", "/repo/v1/team", {"name": name})["id"]
    add = ["--data", str(data), "user", "add", "--role", "participant", "--password-stdin"]
    members = [servers.run([BINARY, *add, f"{name}-{place}"], given="bench").strip() for place in (1, 2)]
    for member in members:
        for joined in (team, challenge["participantTeamId"]):
            admin.call("PUT", f"/repo/v1/team/{joined}/member/{member}")
    admin.call("POST", f"/repo/v1/challenge/{challenge['id']}/challengeTeam", {"teamId": team})

    token = "Bearer " + servers.run([BINARY, "--data", data, "token", "add", f"{name}-1"]).strip()
    project = admin.call("POST", "/repo/v1/entity", {"concreteType": MODEL + "Project", "name": name}, token)
    handle = admin.call("POST", "/file/v1/fileHandle?fileName=entry.json", {"forecast": [1, 2, 3]}, token)
    file = {"concreteType": MODEL + "FileEntity", "name": "entry", "parentId": project["id"]}
    file = admin.call("POST", "/repo/v1/entity", file | {"dataFileHandleId": handle["id"]}, token)
    contributors = [{"principalId": member} for member in members]
    body = {"evaluationId": queue["id"], "entityId": file["id"], "teamId": team, "contributors": contributors}
    return Entry(f"/repo/v1/evaluation/submission?etag={file['etag']}", body, token)


@contextmanager
def stocked(submissions: int) -> Iterator[Contest]:
    data = servers.new_tenant(f"data-contest-{submissions}")
    with servers.scorebook(data) as server:
        address = urlsplit(server.root).netloc
        with closing(Session(address)) as admin:
            challenge, queue = open_queue(admin)
            contest = Contest(address, [enter(admin, data, challenge, queue, f"team-{n}") for n in range(TEAMS)])
        with ThreadPoolExecutor(8) as pool:
            list(pool.map(contest.submit, (range(first, submissions, 8) for first in range(8))))
        yield contest
