"""Synapse's Python client, as a participant who runs a queue of their own, submits to it and binds a schema."""

import hashlib
import json
import os
import pathlib
import random
import sys
import tempfile
import warnings

import synapseclient
from synapseclient import Evaluation, File, Folder, Project, models
from synapseclient.core.exceptions import SynapseHTTPError

import harness
from harness import check, check_equal, refusal

# The demo has this team, with the user and one other in it.
DEMO_TEAM = "High Water"
PART_SIZE = 8 << 20
FORECAST = b"day,level\n1,210\n"
LINK = "https://data.example.org/levels.csv"
ORGANIZATION = "tide.tables"
UNITS = {"properties": {"unit": {"type": "string", "default": "cm"}}}
GAUGE = {
    "allOf": [{"$ref": f"{ORGANIZATION}-units"}],
    "properties": {"coast": {"enum": ["east", "west"]}},
    "required": ["coast"],
    "if": {"properties": {"coast": {"const": "west"}}},
    "then": {"properties": {"tidal": {"const": True}}},
}


def stay_on_loopback(event, arguments):
    """The client's defaults name a public service, so a slip here must fail before it connects."""
    if event == "socket.getaddrinfo":
        check(arguments[0] == "127.0.0.1", f"the client looked up {arguments[0]}")
    if event == "socket.connect":
        check(arguments[1][0] == "127.0.0.1", f"the client called {arguments[1]}")


def status_of(attempt):
    return refusal(SynapseHTTPError, attempt).response.status_code


class Workflow:
    def __init__(self, root, user, password):
        self.base, self.user = root.rstrip("/"), user
        self.plain = harness.session_for(user, password)
        self.scratch = tempfile.TemporaryDirectory()

    def path(self, name):
        return pathlib.Path(self.scratch.name, name)

    def upload(self, name, content):
        # A folder for each, since the client's cache can miss a quick change to a file.
        path = pathlib.Path(tempfile.mkdtemp(dir=self.scratch.name), name)
        path.write_bytes(content)
        return self.syn.store(File(str(path), parent=self.folder))

    def fetch(self, path):
        reply = self.plain.get(f"{self.base}/repo/v1/{path}", allow_redirects=False)
        reply.raise_for_status()
        return reply

    def annotate(self, wanted):
        annotations = self.syn.get_annotations(self.file.id)
        annotations.update(wanted)
        self.syn.set_annotations(annotations)

    def derived_keys(self):
        return models.File(id=self.file.id).get_schema_derived_keys(synapse_client=self.syn).keys

    def validation(self):
        return models.File(id=self.file.id).validate_schema(synapse_client=self.syn)

    def new_queue(self, name):
        return self.syn.store(Evaluation(name=name, contentSource=self.project.id, quota={"submissionLimit": 2}))

    def step_login(self):
        self.path("config").touch()
        self.syn = synapseclient.Synapse(
            repoEndpoint=f"{self.base}/repo/v1",
            authEndpoint=f"{self.base}/auth/v1",
            fileHandleEndpoint=f"{self.base}/file/v1",
            portalEndpoint=f"{self.base}/",
            skip_checks=True,
            configPath=str(self.path("config")),
            cache_root_dir=str(self.path("cache")),
            silent=True,
        )
        self.syn.login(authToken=self.plain.post(f"{self.base}/auth/v1/session").json()["token"])
        check_equal(self.syn.username, self.user)

    def step_project_and_folder(self):
        self.project = self.syn.store(Project("Tides"))
        self.folder = self.syn.store(Folder("Forecasts", parent=self.project))
        check_equal(self.syn.get(self.folder.id).parentId, self.project.id)
        check_equal(self.syn.store(Project("Tides")).id, self.project.id)

    def step_upload(self):
        self.file = self.upload("forecast.csv", FORECAST)
        check_equal(self.fetch(f"entity/{self.file.id}/file").content, FORECAST)

    def step_upload_in_parts(self):
        content = random.Random(1).randbytes(2 * PART_SIZE + 5)
        stored = self.fetch(f"entity/{self.upload('model.bin', content).id}/file").content
        check_equal(hashlib.sha256(stored).digest(), hashlib.sha256(content).digest())

    def step_new_version(self):
        first, second = self.upload("notes.txt", b"one"), self.upload("notes.txt", b"two, longer")
        check_equal((second.id, second.versionNumber), (first.id, 2))
        check_equal(self.fetch(f"entity/{first.id}/version/1/file").content, b"one")

    def step_link(self):
        link = self.syn.store(File(LINK, parent=self.folder, synapseStore=False))
        check_equal(self.syn.get(link.id, downloadFile=False).externalURL, LINK)
        check_equal(self.fetch(f"entity/{link.id}/file").headers["Location"], LINK)

    def step_annotations(self):
        wanted = {"remark": [harness.REMARK], "days": [1, 5], "error": [0.5], "final": [True]}
        self.annotate(wanted)
        check_equal(dict(self.syn.get_annotations(self.file.id)), wanted)

    def step_team(self):
        self.team = models.Team(name="Ebb and Flow").create(synapse_client=self.syn)
        check_equal(self.syn.getTeam("Ebb and Flow").id, str(self.team.id))
        check_equal([entry.member.userName for entry in self.syn.getTeamMembers(self.team.id)], [self.user])

    def step_queue(self):
        self.queue = self.new_queue("Alone")
        check_equal(self.syn.getEvaluation(self.queue.id).quota, {"submissionLimit": 2})

    def step_submit_alone(self):
        check_equal(status_of(lambda: self.syn.submit(self.queue, self.file, silent=True)), 400)
        self.submissions = [self.syn.submit(self.queue.id, self.file.id, name=name, silent=True) for name in "ab"]
        check_equal(json.loads(self.submissions[0].entityBundleJSON)["entity"]["id"], self.file.id)
        check_equal(status_of(lambda: self.syn.submit(self.queue, self.file.id, silent=True)), 403)

    def step_submit_as_team(self):
        queue = self.new_queue("Together")
        submission = self.syn.submit(queue, self.file.id, team=DEMO_TEAM, silent=True)
        members = {entry.member.ownerId for entry in self.syn.getTeamMembers(submission.teamId)}
        check_equal(len(members), 2)
        check_equal({entry["principalId"] for entry in submission.contributors}, members)
        check_equal(status_of(lambda: self.syn.submit(queue, self.file.id, silent=True)), 403)

    def step_submit_by_models(self):
        queue = self.new_queue("By models")
        submission = models.Submission(entity_id=self.file.id, evaluation_id=queue.id, team_id=str(self.team.id))
        check_equal(submission.store(synapse_client=self.syn).team_id, str(self.team.id))

    def step_list_submissions(self):
        ids = [submission.id for submission in self.submissions]
        for own in (False, True):
            check_equal([found.id for found in self.syn.getSubmissions(self.queue, myOwn=own, limit=1)], ids)
        check_equal(self.syn.getSubmission(ids[0], downloadFile=False).name, "a")

    def step_status(self):
        status = self.syn.getSubmissionStatus(self.submissions[1])
        check_equal(status.status, "RECEIVED")
        status.status, status.submissionAnnotations = "SCORED", {"error": 0.5}
        self.syn.store(status)
        ((submission, stored),) = self.syn.getSubmissionBundles(self.queue, status="SCORED")
        check_equal((submission.name, stored.submissionAnnotations["error"]), ("b", [0.5]))
        check_equal(status_of(lambda: self.syn.store(status)), 412)

    def step_register_schemas(self):
        organization = models.Organization(ORGANIZATION).store(synapse_client=self.syn)
        models.JSONSchema("units", ORGANIZATION).store(dict(UNITS), synapse_client=self.syn)
        schema = models.JSONSchema("gauge", ORGANIZATION).store(dict(GAUGE), version="1.0.0", synapse_client=self.syn)
        check_equal(schema.organization_id, organization.id)
        check_equal(schema.get_body("1.0.0", synapse_client=self.syn)["then"], GAUGE["then"])

    def step_bind_schema(self):
        uri, project = f"{ORGANIZATION}-gauge-1.0.0", models.Project(id=self.project.id)
        binding = project.bind_schema(uri, enable_derived_annotations=True, synapse_client=self.syn)
        check_equal((binding.json_schema_version_info.json_schema_uri, binding.enable_derived_annotations), (uri, True))
        check_equal(models.File(id=self.file.id).get_schema(synapse_client=self.syn), binding)

    def step_invalid_file(self):
        result = self.validation()
        check_equal((result.validation_response.is_valid, self.derived_keys()), (False, []))
        check(any("coast" in message for message in result.all_validation_messages), result)

    def step_derived_keys(self):
        for coast, keys in [("west", ["tidal", "unit"]), ("east", ["unit"])]:
            self.annotate({"coast": [coast]})
            check_equal((self.validation().is_valid, self.derived_keys()), (True, keys))

    def step_unbind_schema(self):
        models.Project(id=self.project.id).unbind_schema(synapse_client=self.syn)
        check_equal((status_of(self.validation), self.derived_keys()), (404, []))


if __name__ == "__main__":
    os.environ["no_proxy"] = "*"
    sys.addaudithook(stay_on_loopback)
    warnings.simplefilter("ignore", DeprecationWarning)
    harness.run(Workflow)
