"""What the Python client programs share: arguments, a session, assertions and the report."""

import datetime
import functools
import sys
import traceback

import requests

UNSCORED, LOCKED, SCORED = 0, 1, 3
REMARK = "Clear & <concise>, café"
# Inside the demo's range of finishing times, so that a filter on it drops some results.
MIDSUMMER = datetime.datetime(2026, 7, 1, tzinfo=datetime.UTC)


def session_for(user, password):
    session = requests.Session()
    session.auth = (user, password)
    session.trust_env = False
    session.request = functools.partial(session.request, timeout=30)
    return session


def task_key(entity):
    return {"QuestionID": entity.QuestionID, "ResultID": entity.ResultID}


def check(condition, why):
    if not condition:
        raise AssertionError(why)


def check_equal(found, expected):
    check(found == expected, f"found {found!r}, expected {expected!r}")


def check_pages(keys, page_count, total):
    check(page_count > 1, "everything fits in one page")
    check(len(keys) == len(set(keys)) == total, f"{len(keys)} read, {len(set(keys))} distinct, $count {total}")


def refusal(error_type, attempt):
    """Returns the error that `attempt` must raise."""
    try:
        attempt()
    except error_type as error:
        return error
    raise AssertionError("the request was accepted")


def run(workflow_type):
    """Runs the `step_` methods in the order written. Each builds on the last, so a failure fails the rest."""
    if len(sys.argv) != 4:
        sys.exit(f"usage: {sys.argv[0]} ROOT USER PASSWORD")
    steps = [name for name in vars(workflow_type) if name.startswith("step_")]
    workflow = workflow_type(*sys.argv[1:])
    passed = 0
    for step in steps:
        label = step.removeprefix("step_").replace("_", "-")
        try:
            getattr(workflow, step)()
        except Exception:
            print("FAIL", label, traceback.format_exc(), sep="\n")
            break
        print("ok", label, flush=True)
        passed += 1
    print(f"{passed} passed, {len(steps) - passed} failed")
    sys.exit(0 if passed == len(steps) else 1)
