"""A project of annotated files, to which the Data Use Ontology example's schema is then bound."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

import servers
import workload
from contest import MODEL, Session

# Each comes after those that it refers to.
SCHEMAS = ("file-entity", "duo", "main")
LOCATIONS = ("Germany", "USA")
CLIENTS = 8
PAUSE_SECONDS = 0.02


@dataclass(frozen=True)
class Binding:
    files_per_second: float
    longest_wait_seconds: float


def register(admin: Session) -> str:
    """Makes the schemas and the four requirements that they name, and returns the $id to bind."""
    for name in SCHEMAS:
        schema = json.loads((servers.PROJECT / "fixtures" / "duo" / f"{name}.json").read_text())
        admin.call("POST", "/repo/v1/schema/organization", {"organizationName": schema["$id"].split("-")[0]})
        admin.call("POST", "/repo/v1/schema/type/create/async/start", {"schema": schema})
    kind = {"concreteType": MODEL + "SelfSignAccessRequirement", "accessType": "DOWNLOAD"}
    for number in range(1, 5):
        requirement = kind | {"name": f"Terms {number}", "subjectsDefinedByAnnotations": True}
        admin.call("POST", "/repo/v1/accessRequirement", requirement)
    return str(schema["$id"])


def add_files(address: str, project: str, numbers: range) -> None:
    common = {"concreteType": MODEL + "FileEntity", "parentId": project}
    with closing(Session(address)) as session:
        for number in numbers:
            handle = session.call("POST", "/file/v1/fileHandle?fileName=sample.data", "made up")["id"]
            own = {"name": f"sample-{number}.data", "dataFileHandleId": handle}
            file = session.call("POST", "/repo/v1/entity", common | own)
            facts = {"assayType": "genomic", "patientLocation": LOCATIONS[number % 2]}
            annotations = {key: {"type": "STRING", "value": [value]} for key, value in facts.items()}
            body = {"id": file["id"], "etag": file["etag"], "annotations": annotations}
            session.call("PUT", f"/repo/v1/entity/{file['id']}/annotations2", body)


def seconds_of(session: Session, method: str, path: str, body: object) -> float:
    start = time.perf_counter()
    session.call(method, path, body)
    return time.perf_counter() - start


def bind(files: int, binary: Path = servers.BINARY) -> Binding:
    data = servers.new_tenant(f"data-cohort-{files}", binary)
    with servers.scorebook(data, binary) as server, ThreadPoolExecutor(CLIENTS) as pool:
        address = urlsplit(server.root).netloc
        with closing(Session(address)) as admin:
            schema = register(admin)
            project = admin.call("POST", "/repo/v1/entity", {"concreteType": MODEL + "Project", "name": "Cohort"})["id"]
        shares = (range(first, files, CLIENTS) for first in range(CLIENTS))
        list(pool.map(partial(add_files, address, project), shares))

        with closing(Session(address)) as curator, closing(Session(address)) as bystander:
            body = {"entityId": project, "schema$id": schema, "enableDerivedAnnotations": True}
            binding = pool.submit(seconds_of, curator, "PUT", f"/repo/v1/entity/{project}/schema/binding", body)
            waits: list[float] = []
            while not (waits and binding.done()):
                waits.append(seconds_of(bystander, "POST", "/repo/v1/team", {"name": f"Bystanders {len(waits)}"}))
                time.sleep(PAUSE_SECONDS)
            seconds = binding.result()

        restricted = server.read(workload.encoded("Entities/$count?$filter=AccessRequirements/any(r:r/ID eq 4)"))
        if restricted != files // 2:
            raise SystemExit(f"{restricted} files have the German requirement, and not {files // 2}")
    return Binding(files / seconds, max(waits))
