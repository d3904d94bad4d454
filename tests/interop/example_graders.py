"""The graders and the calls in docs/graders.md, run as they are written."""

import atexit
import json
import os
import pathlib
import re
import subprocess
import sys
import tempfile
import time

import harness
from harness import check, check_equal

MANUAL = (pathlib.Path(__file__).parents[2] / "docs/graders.md").read_text(encoding="utf-8")
ENVIRONMENT = {**os.environ, "no_proxy": "*"}
PATIENCE_SECONDS = 30


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```$", MANUAL, re.MULTILINE | re.DOTALL)


class Workflow:
    def __init__(self, root, user, password):
        self.base, self.login = root.rstrip("/"), f"{user}:{password}"
        self.session = harness.session_for(user, password)
        self.scratch = tempfile.TemporaryDirectory()
        for name, source in zip(["grader.py", "slow_grader.py"], blocks("python"), strict=True):
            pathlib.Path(self.scratch.name, name).write_text(source, encoding="utf-8")

    def start(self, name):
        """Returns the grader's address."""
        with pathlib.Path(self.scratch.name, f"{name}.log").open("w") as log:
            command = [sys.executable, name, "0"]
            grader = subprocess.Popen(
                command, cwd=self.scratch.name, env=ENVIRONMENT, stdout=subprocess.PIPE, stderr=log, text=True
            )
        atexit.register(grader.kill)
        address = grader.stdout.readline().strip()
        check(address, pathlib.Path(log.name).read_text())
        return address

    def call(self, method, path, status=200, **options):
        reply = self.session.request(method, f"{self.base}/{path}", **options)
        check(reply.status_code == status, f"{method} {path} gave {reply.status_code}: {reply.text}")
        return reply

    def submit(self, answer):
        return self.call("POST", f"api/v2/exercises/{self.queue}/submit/", 201, data={"answer": answer}).json()

    def step_the_calls_print_what_the_manual_shows(self):
        [calls], [shown] = blocks("sh"), blocks("json")
        names = {"GRADER": self.start("grader.py"), "REST": self.base, "ADMIN": self.login}
        script = f'{calls}\necho; echo "$QUEUE"'
        printed = subprocess.check_output(["bash", "-euc", script], env=ENVIRONMENT | names, text=True)
        state, self.queue = printed.splitlines()
        check_equal(json.loads(state) | {"id": None}, json.loads(shown) | {"id": None})

    def step_the_page_has_the_form(self):
        page = self.call("GET", f"api/v2/exercises/{self.queue}/page/").text
        check('What is 6 times 7? <input name="answer">' in page, page)

    def step_a_wrong_answer_is_quoted_as_text(self):
        state = self.submit("<b>é")
        check_equal((state["status"], state["grade"], state["feedback"]), ("SCORED", 0, "<p>&lt;b&gt;é is wrong.</p>"))

    def step_the_slow_grader_calls_back(self):
        grader = {"serviceUrl": self.start("slow_grader.py"), "maxPoints": 5}
        self.call("PUT", f"repo/v1/evaluation/{self.queue}/grader", json=grader)
        state, deadline = self.submit("42"), time.monotonic() + PATIENCE_SECONDS
        while state["wait"] and time.monotonic() < deadline:
            time.sleep(0.1)
            state = self.call("GET", f"api/v2/submissions/{state['id']}/").json()
        state = self.call("GET", f"api/v2/submissions/{state['id']}/").json()
        check_equal((state["status"], state.get("grade"), state["feedback"]), ("SCORED", 5, "<p>42 is right.</p>"))
        # Only a callback leaves this.
        check_equal(state["grading_data"]["points"], "1")


harness.run(Workflow)
