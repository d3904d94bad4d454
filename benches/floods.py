"""Ways in which one caller can try to stop a server. Each is sent over and over to the benchmark's own."""

import base64
import json
import secrets
import socket
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass
from http.client import HTTPConnection
from typing import Any

import season
import workload
from contest import MODEL
from servers import TENANT

ODATA, REST = f"/odata/{TENANT}", f"/rest/{TENANT}"
# Each flood has an account of its own. The benchmark's user is an admin, and is the one whose password is guessed.
ROLES = {
    "sender": "participant",
    "staller": "participant",
    "asker": "participant",
    "expander": "scorer",
    "uploader": "participant",
    "batcher": "reporter",
    "idler": "reporter",
    "claimer": "scorer",
}
TEAMS = 300
# Compares every four teams with a property, which would take hours.
ENDLESS = "".join(f"$root/Teams/any({name}:" for name in "abcd") + "{} add a/ID add b/ID add c/ID add d/ID lt 0))))"
GUESSER = "192.0.2.66"
STALL_SECONDS = 10


@dataclass(frozen=True)
class Target:
    address: str
    # By the names in ROLES.
    authorizations: Mapping[str, str]

    def headers(self, user: str | None) -> dict[str, str]:
        return {"Content-Type": "application/json"} | ({"Authorization": self.authorizations[user]} if user else {})

    def send(
        self, method: str, path: str, headers: Mapping[str, str], body: bytes | Iterable[bytes] | None = None
    ) -> tuple[int, bytes]:
        with closing(HTTPConnection(self.address, timeout=120)) as connection:
            connection.request(method, workload.encoded(path), body, headers)
            reply = connection.getresponse()
            return reply.status, reply.read()

    def call(self, user: str, method: str, path: str, body: object = None) -> Any:
        """For a step that must succeed."""
        status, reply = self.send(method, path, self.headers(user), None if body is None else json.dumps(body).encode())
        if status >= 300:
            raise RuntimeError(f"{method} {path} gave {status}: {reply[:200]!r}")
        return json.loads(reply) if reply else None

    def begin(self, user: str, request: str, length: int = 0) -> socket.socket:
        """Sends the head of a request alone."""
        host, port = self.address.rsplit(":", 1)
        connection = socket.create_connection((host, int(port)), timeout=STALL_SECONDS)
        headers = self.headers(user) | {"Host": self.address, "Content-Length": str(length)}
        lines = [f"{request} HTTP/1.1", *(f"{name}: {value}" for name, value in headers.items()), "", ""]
        connection.sendall("\r\n".join(lines).encode())
        return connection


@dataclass(frozen=True)
class Flood:
    # Returns the status that it got, or 0 if it got none.
    send: Callable[[Target], int]
    clients: int
    # Any other status means that it is not doing what it says.
    statuses: set[int]


def objects(count: int) -> bytes:
    return b'{"list":[' + b",".join([b'{"a":0}'] * count) + b"]}"


TOO_MANY_VALUES = objects(490_000)
# The heaviest that the default limits let a body be: nearly all its values are objects, and text fills the rest.
HEAVIEST = b'{"list":[' + b",".join([b'{"a":' * 50 + b"0" + b"}" * 50] * 4_800) + b'],"b":"' + b"x" * 15_000_000 + b'"}'
MEGABYTE = bytes(1_000_000)


def large_body(target: Target, user: str | None, body: bytes) -> int:
    try:
        return target.send("POST", f"{REST}/repo/v1/teamList", target.headers(user), body)[0]
    except ConnectionError:
        # The server waits only so long for the rest of a body that it has refused.
        return 0


def anonymous_bodies(target: Target) -> int:
    return large_body(target, None, TOO_MANY_VALUES)


def signed_in_bodies(target: Target) -> int:
    return large_body(target, "sender", secrets.choice([TOO_MANY_VALUES, HEAVIEST]))


def unfinished_bodies(target: Target) -> int:
    with target.begin("staller", f"POST {REST}/repo/v1/teamList", 16_000_001) as connection:
        try:
            for _ in range(16):
                connection.sendall(MEGABYTE)
            connection.recv(1)
        except TimeoutError:
            pass
    return 0


def slow_queries(target: Target) -> int:
    return target.send("GET", f"{ODATA}/Teams/$count?$filter={ENDLESS.format('ID')}", target.headers("asker"))[0]


def slow_groups(target: Target) -> int:
    read: dict[str, object] = {"method": "get", "url": f"Teams/$count?$filter={ENDLESS.format('ID')}"}
    write: dict[str, object] = {"method": "post", "url": "Groups", "body": {}}
    # The write that follows the read in every other group would be refused, but takes the group to the writer.
    groups = [[read, write], [read]] * 10
    requests = [
        request | {"id": f"{group}.{place}", "atomicityGroup": str(group)}
        for group, members in enumerate(groups)
        for place, request in enumerate(members)
    ]
    return int(target.call("batcher", "POST", f"{ODATA}/$batch", {"requests": requests})["responses"][0]["status"])


def slow_writes(target: Target) -> int:
    task = next(season.tasks(season.QUESTIONS_PER_PAPER))
    path = f"{ODATA}/ScoringTasks(QuestionID={task.question},ResultID={task.result})"
    query = f"$compute={ENDLESS.format('ResultID')} as Slow"
    return target.send("PATCH", f"{path}?{query}", target.headers("expander"), b"{}")[0]


def slow_claims(target: Target) -> int:
    body = json.dumps({"Filter": ENDLESS.format("ResultID")}).encode()
    return target.send("POST", f"{ODATA}/ClaimScoringTask", target.headers("claimer"), body)[0]


def guesses(target: Target) -> int:
    guess = base64.b64encode(f"bench:{secrets.token_hex()}".encode()).decode()
    return target.send("GET", f"{ODATA}/Groups", {"Authorization": f"Basic {guess}", "X-Forwarded-For": GUESSER})[0]


def unread_replies(target: Target) -> int:
    with target.begin("idler", f"GET {ODATA}/Groups") as connection:
        connection.settimeout(120)
        status = int(connection.recv(12, socket.MSG_WAITALL).split()[1])
        time.sleep(STALL_SECONDS)
    return status


def uploads(target: Target) -> int:
    """Stores 100 MB, packages it, and deletes both."""
    headers = target.headers("uploader") | {"Content-Type": "application/octet-stream"}
    status, reply = target.send("POST", f"{REST}/file/v1/fileHandle?fileName=large.data", headers, [MEGABYTE] * 100)
    if status >= 300:
        return status

    def call(method: str, path: str, body: object = None) -> Any:
        return target.call("uploader", method, REST + path, body)

    handle = json.loads(reply)["id"]
    project = call("POST", "/repo/v1/entity", {"concreteType": MODEL + "Project", "name": secrets.token_hex()})["id"]
    own = {"name": "large.data", "parentId": project, "dataFileHandleId": handle}
    file = call("POST", "/repo/v1/entity", {"concreteType": MODEL + "FileEntity"} | own)["id"]
    call("POST", "/repo/v1/download/list/add", {"batchToAdd": [{"fileEntityId": file}]})
    job = call("POST", "/repo/v1/download/list/package/async/start", {})["token"]
    package = call("GET", f"/repo/v1/download/list/package/async/get/{job}")["resultFileHandleId"]
    call("DELETE", f"/repo/v1/entity/{project}")
    for unused in (package, handle):
        call("DELETE", f"/file/v1/fileHandle/{unused}")
    return status


BODIES = [
    Flood(anonymous_bodies, 32, {0, 413}),
    Flood(signed_in_bodies, 32, {0, 400, 413, 503}),
    Flood(unfinished_bodies, 105, {0}),
]
ALL = [
    *BODIES,
    Flood(slow_queries, 80, {503}),
    Flood(slow_groups, 4, {503}),
    Flood(slow_writes, 4, {503}),
    Flood(slow_claims, 4, {503}),
    Flood(guesses, 8, {401, 429}),
    Flood(unread_replies, 60, {200, 503}),
    Flood(uploads, 1, {201}),
]
