"""Walks the scoring workflow with pyslet: OData v2, Atom."""

import io

from pyslet.http.auth import BasicCredentials
from pyslet.odata2.client import Client
from pyslet.odata2.core import CommonExpression
from pyslet.odata2.csdl import ConstraintError
from pyslet.rfc2396 import URI

import harness
from harness import LOCKED, MIDSUMMER, REMARK, SCORED, UNSCORED, check, check_equal


def values(entity, *names):
    return tuple(entity[name].value for name in names)


def related(entity, navigation):
    with entity[navigation].open() as collection:
        return list(collection.itervalues())


def save(entity, **changes):
    for name, value in changes.items():
        entity[name].set_from_value(value)
    entity.commit()


class Workflow:
    def __init__(self, root, user, password):
        credentials = BasicCredentials()
        credentials.userid, credentials.password = user, password
        credentials.protectionSpace = URI.from_octets(root).get_canonical_root()
        self.client = Client()
        self.client.add_credentials(credentials)
        self.client.load_service(root)

    def query(self, entity_set, condition=None):
        collection = self.client.feeds[entity_set].open()
        if condition:
            collection.set_filter(CommonExpression.from_str(condition))
        return collection

    def set_status(self, status):
        save(self.task, Status=status)
        check_equal(self.query("ScoringTasks")[self.task.key()]["Status"].value, status)

    def scoring_result(self):
        (result,) = related(self.task, "ScoringResult")
        return result

    def total_score(self):
        return self.query("Results")[self.task["ResultID"].value]["TotalScore"].value

    def step_read(self):
        names = [group["Name"].value for group in self.query("Groups").itervalues()]
        check("ODataTestGroup" in names, "no test group")
        key = next(self.query("ScoringTasks").itervalues()).key()
        check_equal(self.query("ScoringTasks")[key].key(), key)

    def step_filter(self):
        question, status = values(next(self.query("ScoringTasks").itervalues()), "QuestionID", "Status")
        found = self.query("ScoringTasks", f"QuestionID eq {question}L and Status eq {status}").itervalues()
        check_equal({values(task, "QuestionID", "Status") for task in found}, {(question, status)})
        since = f"{MIDSUMMER:%Y-%m-%dT%H:%M:%S}"
        results = self.query("Results", f"WhenFinished gt datetime'{since}'").itervalues()
        check(min(str(result["WhenFinished"].value) for result in results) > since, "wrong results for a date")

    def step_expand(self):
        tasks = self.query("ScoringTasks")
        tasks.set_expand({"Question": None, "Result": None})
        tasks.set_page(5)
        found = list(tasks.iterpage())
        check_equal(len(found), 5)
        for task in found:
            check(task["Question"].isExpanded and task["Result"].isExpanded, "the linked entities were not inline")
            linked = (task["Question"].get_entity().key(), task["Result"].get_entity().key())
            check_equal(linked, values(task, "QuestionID", "ResultID"))

    def step_count(self):
        locked = self.query("ScoringTasks", f"Status eq {LOCKED}")
        check(len(locked) > 1, "too few locked tasks")
        check_equal(len(locked), len(list(locked.itervalues())))

    def step_page(self):
        tasks = self.query("ScoringTasks")
        keys = [task.key() for task in tasks.itervalues()]
        tasks.set_page(None)
        harness.check_pages(keys, len(keys) / len(list(tasks.iterpage())), len(tasks))
        tasks.set_page(2, skip=1)
        check_equal([task.key() for task in tasks.iterpage()], keys[1:3])

    def step_open_task(self):
        self.task = next(self.query("ScoringTasks", f"Status eq {UNSCORED} and Question/RubricID ne null").itervalues())
        self.set_status(LOCKED)
        self.opened = self.scoring_result()
        check_equal(values(self.opened, "QuestionID", "ResultID"), values(self.task, "QuestionID", "ResultID"))
        check_equal(self.opened["Score"].value, None)

    def step_read_answer_stream(self):
        (answer,) = related(self.task, "Answer")
        content = io.BytesIO()
        self.query("Answers").read_stream(answer.key(), content)
        check_equal(content.getvalue().decode()[:200], answer["AnswerTruncated"].value)

    def step_save_dimension_scores(self):
        scores = related(self.opened, "DimensionScores")
        check(scores, "there are no dimension scores")
        maxima = [score["Dimension"].get_entity()["MaxScore"].value for score in scores]
        for score, maximum in zip(scores, maxima, strict=True):
            save(score, Score=maximum, Comment=REMARK)
        stored = [values(score, "Score", "Comment") for score in related(self.opened, "DimensionScores")]
        check_equal(stored, [(maximum, REMARK) for maximum in maxima])
        self.full_marks = sum(maxima)

    def step_save_scoring_result(self):
        save(self.opened, Score=self.full_marks, Comments=REMARK)
        check_equal(values(self.scoring_result(), "Score", "Comments"), (self.full_marks, REMARK))

    def step_stale_save_is_refused(self):
        error = harness.refusal(ConstraintError, lambda: save(self.opened, Score=0))
        check("StaleStamp" in str(error), f"refused for another reason: {error}")
        check_equal(self.scoring_result()["Score"].value, self.full_marks)

    def step_finalise(self):
        before = self.total_score()
        self.set_status(SCORED)
        check_equal(self.total_score(), before + self.full_marks)

    def step_create_through_a_bind_and_delete(self):
        groups = self.query("Groups")
        parent = next(groups.itervalues())
        child = groups.new_entity()
        child["Name"].set_from_value(REMARK)
        child["ParentGroup"].bind_entity(parent)
        groups.insert_entity(child)
        stored = groups[child.key()]
        check_equal((stored["Name"].value, stored["ParentGroup"].get_entity().key()), (REMARK, parent.key()))
        del groups[child.key()]
        check_equal(len(self.query("Groups", f"ID eq {child.key()}")), 0)


if __name__ == "__main__":
    harness.run(Workflow)
