"""Setting up, starting and watching Scorebook and the peer."""

import base64
import csv
import json
import os
import shutil
import sqlite3
import subprocess
import threading
import time
import urllib.request
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPResponse
from pathlib import Path
from typing import Any

PROJECT = Path(__file__).resolve().parent.parent
WORK = PROJECT / "target" / "bench"
BINARY = PROJECT / "target" / "release" / "scorebook"
TENANT = "12345"
AUTHORIZATION = "Basic " + base64.b64encode(b"bench:bench").decode()

PEER_INDEXES = {
    "Groups": ["Name"],
    "Results": ["WhenFinished"],
    "Answers": ["ResultID"],
    "ScoringTasks": ["Status, QuestionID, ResultID", "GroupID, Status", "ResultID, Status"],
}

Command = Sequence[str | Path]


def run(command: Command, folder: Path = PROJECT, given: str = "") -> str:
    return subprocess.run(command, cwd=folder, input=given, stdout=subprocess.PIPE, text=True, check=True).stdout


class MemoryWatch:
    """Samples a process's anonymous memory every 10 ms until it ends."""

    def __init__(self, process: "subprocess.Popen[str]") -> None:
        self.peak_megabytes = 0.0
        threading.Thread(target=self._sample, args=[process], daemon=True).start()

    def _sample(self, process: "subprocess.Popen[str]") -> None:
        while process.returncode is None:
            try:
                status = Path(f"/proc/{process.pid}/status").read_text()
            except OSError:
                return
            for line in status.splitlines():
                if line.startswith("RssAnon:"):
                    self.peak_megabytes = max(self.peak_megabytes, int(line.split()[1]) * 1024 / 1e6)
            time.sleep(0.01)


@dataclass(frozen=True)
class Server:
    root: str
    process: "subprocess.Popen[str]"

    def open(self, url: str) -> HTTPResponse:
        request = urllib.request.Request(self.root + url, headers={"Authorization": AUTHORIZATION})
        reply: HTTPResponse = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=120)
        return reply

    def read(self, url: str) -> Any:
        with self.open(url) as reply:
            return json.load(reply)


@contextmanager
def started(command: Command, folder: Path = PROJECT) -> Iterator[Server]:
    environment = os.environ | {"NODE_ENV": "production"}
    with subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stderr
            address = next(json.loads(line)["address"] for line in process.stderr if '"address"' in line)
            threading.Thread(target=process.stderr.read, daemon=True).start()
            yield Server(f"http://{address}/odata/{TENANT}/", process)
        finally:
            process.terminate()


@contextmanager
def scorebook(data: Path, binary: Path = BINARY) -> Iterator[Server]:
    with started([binary, "serve", "--data", data, "--listen", "127.0.0.1:0"]) as server:
        yield server


def new_tenant(name: str, binary: Path = BINARY) -> Path:
    data = WORK / name
    shutil.rmtree(data, ignore_errors=True)
    run([binary, "--data", data, "tenant", "add", TENANT])
    run([binary, "--data", data, "user", "add", "bench", "--role", "admin", "--password-stdin"], given="bench")
    return data


def load(data: Path, sheets: Path, binary: Path = BINARY) -> tuple[float, float]:
    """Imports, and returns the seconds and the megabytes that it took."""
    start = time.perf_counter()
    with subprocess.Popen([binary, "--data", data, "import", sheets], stdout=subprocess.DEVNULL, text=True) as process:
        memory = MemoryWatch(process)
    if process.returncode:
        raise SystemExit("the import failed")
    return time.perf_counter() - start, memory.peak_megabytes


@contextmanager
def peer(sheets: Path) -> Iterator[Server]:
    home = WORK / "peer"
    shutil.copytree(PROJECT / "benches" / "peer", home, dirs_exist_ok=True)
    run(["npm", "install", "--no-audit", "--no-fund", "--no-package-lock"], home)
    for stale in home.glob("peer.db*"):
        stale.unlink()
    run(["npx", "cds-deploy"], home)
    with closing(sqlite3.connect(home / "peer.db")) as db, db:
        fill_peer(db, sheets)
    with started(["node", "start.js"], home) as server:
        yield server


def fill_peer(db: sqlite3.Connection, sheets: Path) -> None:
    for name in ["Groups", "Questions", "Results", "Answers", "ScoringTasks"]:
        with (sheets / f"{name}.csv").open(newline="", encoding="utf-8") as file:
            reader = csv.DictReader(file)
            stored = [column for (column,) in db.execute("SELECT name FROM pragma_table_info(?)", [f"Marks_{name}"])]
            columns = [column for column in stored if column in (reader.fieldnames or [])]
            insert = f"INSERT INTO Marks_{name} ({','.join(columns)}) VALUES ({','.join('?' * len(columns))})"
            db.executemany(insert, ([row[column] for column in columns] for row in reader))
    db.execute(
        """UPDATE Marks_ScoringTasks SET GroupID = named.ID
           FROM Marks_Results AS result, Marks_Groups AS named
           WHERE result.ID = ResultID AND named.Name = result.GroupName"""
    )
    for name, indexes in PEER_INDEXES.items():
        for number, columns_indexed in enumerate(indexes):
            db.execute(f"CREATE INDEX {name}_{number} ON Marks_{name} ({columns_indexed})")
    db.execute("ANALYZE")
