"""Walks the scoring workflow with python-odata: OData v4."""

from odata import ODataService
from odata.exceptions import ODataError

import harness
from harness import LOCKED, MIDSUMMER, REMARK, SCORED, UNSCORED, check, check_equal, task_key


class Workflow:
    def __init__(self, root, user, password):
        # The library hides ETags and next links, so they are observed in the replies.
        self.replies = []
        session = harness.session_for(user, password)
        session.hooks["response"].append(lambda reply, **_: self.replies.append(reply))
        self.service = ODataService(root, session=session, reflect_entities=True, quiet_progress=True)
        sets = self.service.entities
        self.Group, self.Result, self.Task = sets["Groups"], sets["Results"], sets["ScoringTasks"]
        self.ScoringResult, self.DimensionScore = sets["ScoringResults"], sets["DimensionScores"]

    def tasks(self):
        return self.service.query(self.Task)

    def stored_task(self):
        """An entity caches what it navigates to, so every check starts from a new one."""
        return self.tasks().get(**self.key)

    def set_status(self, status):
        task = self.stored_task()
        task.Status = status
        self.service.save(task)
        check_equal(self.stored_task().Status, status)

    def of_task(self, entity_set):
        """The library cannot save an entity that it reached by a navigation, so these are read from their sets."""
        query = self.service.query(entity_set).filter(entity_set.QuestionID == self.key["QuestionID"])
        return query.filter(entity_set.ResultID == self.key["ResultID"])

    def scoring_result(self):
        return self.of_task(self.ScoringResult).one()

    def save_as_opened(self, score):
        self.opened.Score = score
        self.opened.Comments = REMARK
        self.service.default_context.save(self.opened, extra_headers={"If-Match": self.opened_etag})

    def total_score(self):
        return self.service.query(self.Result).get(self.key["ResultID"]).TotalScore

    def step_read(self):
        check("ODataTestGroup" in [group.Name for group in self.service.query(self.Group)], "no test group")
        key = task_key(self.tasks().first())
        check(isinstance(key["QuestionID"], int), "Int64 came as a string without IEEE754Compatible")
        check_equal(task_key(self.tasks().get(**key)), key)

    def step_filter(self):
        first = self.tasks().first()
        found = self.tasks().filter(self.Task.QuestionID == first.QuestionID).filter(self.Task.Status == first.Status)
        check_equal({(task.QuestionID, task.Status) for task in found}, {(first.QuestionID, first.Status)})
        results = self.service.query(self.Result).filter(self.Result.WhenFinished > MIDSUMMER).all()
        check(results and all(result.WhenFinished > MIDSUMMER for result in results), "wrong results for a date")

    def step_expand(self):
        self.replies.clear()
        found = self.tasks().expand(self.Task.Question, self.Task.Result).limit(5).all()
        check_equal(len(found), 5)
        for task in found:
            check_equal((task.Question.ID, task.Result.ID), (task.QuestionID, task.ResultID))
        check(len(self.replies) == 1, "the linked entities were not inline")

    def step_count(self):
        locked = self.tasks().filter(self.Task.Status == LOCKED)
        check(locked.count() > 1, "too few locked tasks")
        check_equal(locked.count(), len(locked.all()))

    def step_page(self):
        self.replies.clear()
        keys = [(task.QuestionID, task.ResultID) for task in self.tasks()]
        harness.check_pages(keys, len(self.replies), self.tasks().count())
        check_equal([(task.QuestionID, task.ResultID) for task in self.tasks().offset(1).limit(2)], keys[1:3])

    def step_open_task(self):
        task = self.tasks().filter(self.Task.Status == UNSCORED).filter("Question/RubricID ne null").first()
        self.key = task_key(task)
        self.set_status(LOCKED)
        check_equal([task_key(answer) for answer in task.Answer], [self.key])
        check_equal([task_key(created) for created in task.ScoringResult], [self.key])
        self.opened = self.scoring_result()
        self.opened_etag = self.replies[-1].json()["value"][0]["@odata.etag"]
        check_equal((task_key(self.opened), self.opened.Score), (self.key, None))

    def step_save_dimension_scores(self):
        scores = self.of_task(self.DimensionScore).all()
        check(scores, "there are no dimension scores")
        for score in scores:
            score.Score = score.Dimension.MaxScore
            score.Comment = REMARK
            self.service.save(score)
        for score in self.of_task(self.DimensionScore):
            check_equal((score.Score, score.Comment), (score.Dimension.MaxScore, REMARK))
        self.full_marks = sum(score.Score for score in scores)

    def step_save_without_if_match_is_refused(self):
        result = self.scoring_result()
        result.Score = 0
        check_equal(harness.refusal(ODataError, lambda: self.service.save(result)).status_code, "HTTP 428")
        check_equal(self.scoring_result().Score, None)

    def step_save_scoring_result(self):
        self.save_as_opened(self.full_marks)
        stored = self.scoring_result()
        check_equal((stored.Score, stored.Comments), (self.full_marks, REMARK))

    def step_stale_save_is_refused(self):
        check_equal(harness.refusal(ODataError, lambda: self.save_as_opened(0)).status_code, "HTTP 412")
        check_equal(self.scoring_result().Score, self.full_marks)

    def step_finalise(self):
        before = self.total_score()
        self.set_status(SCORED)
        check_equal(self.total_score(), before + self.full_marks)

    def step_create_through_a_bind_and_delete(self):
        groups = self.service.query(self.Group)
        parent = groups.filter(self.Group.Name == "ODataTestGroup").one()
        child = self.Group()
        child.Name = "Bound by python-odata"
        child.ParentGroup = parent
        self.replies.clear()
        self.service.save(child)
        check("ParentGroup@odata.bind" in self.replies[0].request.body, "the parent was not sent as a bind")
        stored = groups.get(child.ID)
        check_equal((stored.ParentGroup.ID, stored.RootGroupID), (parent.ID, parent.RootGroupID))
        self.service.delete(stored)
        check_equal(groups.filter(self.Group.ID == child.ID).count(), 0)

    def step_claim_through_the_action(self):
        """`service.actions` looks for a returned entity under `value`, where OData does not put it."""
        connection = self.service.default_context.connection
        claimed = connection.execute_post(f"{self.service.url}ClaimScoringTask", {"LeaseSeconds": 600})
        check_equal(self.tasks().get(QuestionID=claimed["QuestionID"], ResultID=claimed["ResultID"]).Status, LOCKED)


if __name__ == "__main__":
    harness.run(Workflow)
