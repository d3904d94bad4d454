"""A throwaway PostgreSQL on loopback, with its default settings, and tenants moved into it."""

import os
import shutil
import socket
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from servers import BINARY, WORK, Server, run, started

PROGRAMS = max(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda folder: int(folder.parent.name), default=None)


@dataclass(frozen=True)
class Cluster:
    address: str

    def restored(self, data: Path) -> tuple[str, float]:
        """Moves an SQLite tenant into a new database. Returns its URL, and the seconds that the restore took."""
        backup, url = WORK / "moved.db", f"{self.address}/{data.name}"
        backup.unlink(missing_ok=True)
        run([BINARY, "--data", data, "backup", backup])
        anew = ["SET client_min_messages = warning", f'DROP DATABASE IF EXISTS "{data.name}" (FORCE)']
        anew.append(f'CREATE DATABASE "{data.name}"')
        run(["psql", "-q", "-v", "ON_ERROR_STOP=1", f"{self.address}/postgres"], given=";".join(anew))
        start = time.perf_counter()
        run([BINARY, "--database-url", url, "restore", backup])
        seconds = time.perf_counter() - start
        # Otherwise autovacuum would do this while rates are measured.
        run(["psql", "-q", url, "-c", "VACUUM", "-c", "CHECKPOINT"])
        return url, seconds


@contextmanager
def scorebook(url: str) -> Iterator[Server]:
    with started([BINARY, "serve", "--database-url", url, "--listen", "127.0.0.1:0"]) as server:
        yield server


@contextmanager
def cluster() -> Iterator[Cluster]:
    if PROGRAMS is None:
        raise SystemExit("install postgresql first")
    with socket.create_server(("127.0.0.1", 0)) as vacant:
        port = vacant.getsockname()[1]
    with tempfile.TemporaryDirectory() as name:
        folder, as_owner = Path(name), []
        # PostgreSQL refuses to run as root.
        if os.geteuid() == 0:
            shutil.chown(folder, "postgres")
            as_owner = ["runuser", "-u", "postgres", "--"]
        run([*as_owner, PROGRAMS / "initdb", "-D", "data", "-U", "postgres", "-A", "trust", "-E", "UTF8"], folder)
        control: list[str | Path] = [*as_owner, PROGRAMS / "pg_ctl", "-D", "data", "-l", "log"]
        run([*control, "-o", f"-p {port} -h 127.0.0.1 -k {folder}", "start"], folder)
        try:
            yield Cluster(f"postgres://postgres@127.0.0.1:{port}")
        finally:
            run([*control, "-m", "immediate", "stop"], folder)
