"""Walks the scoring workflow with pyodata: OData v2, verbose JSON."""

import pyodata
from pyodata.exceptions import HttpError

import harness
from harness import LOCKED, MIDSUMMER, REMARK, SCORED, UNSCORED, check, check_equal, task_key


def result_key(entity):
    return {**task_key(entity), "RubricID": entity.RubricID}


class Workflow:
    def __init__(self, root, user, password):
        config = pyodata.v2.model.Config(retain_null=True)
        self.service = pyodata.Client(root, harness.session_for(user, password), config=config)
        self.sets = self.service.entity_sets

    def tasks(self):
        return self.sets.ScoringTasks.get_entities()

    def set_status(self, status):
        key = task_key(self.task)
        self.sets.ScoringTasks.update_entity(method="PUT", **key).set(Status=status, **key).execute()
        check_equal(self.sets.ScoringTasks.get_entity(**key).execute().Status, status)

    def scoring_result(self):
        (result,) = self.task.nav("ScoringResult").get_entities().execute()
        return result

    def dimension_scores(self):
        return self.opened.nav("DimensionScores").get_entities().expand("Dimension").execute()

    def dimension_update(self, score, **values):
        return self.sets.DimensionScores.update_entity(Order=score.Order, **result_key(score)).set(**values)

    def save_as_opened(self, score):
        update = self.sets.ScoringResults.update_entity(**result_key(self.opened))
        update.set(Score=score, Comments=REMARK, ModifiedDateTime=self.opened.ModifiedDateTime).execute()

    def total_score(self):
        return self.sets.Results.get_entity(self.task.ResultID).execute().TotalScore

    def step_read(self):
        check("ODataTestGroup" in [group.Name for group in self.sets.Groups.get_entities().execute()], "no test group")
        key = task_key(self.tasks().top(1).execute()[0])
        check_equal(task_key(self.sets.ScoringTasks.get_entity(**key).execute()), key)

    def step_filter(self):
        first = self.tasks().top(1).execute()[0]
        found = self.tasks().filter(QuestionID=first.QuestionID, Status=first.Status).execute()
        check_equal({(task.QuestionID, task.Status) for task in found}, {(first.QuestionID, first.Status)})
        results = self.sets.Results.get_entities().filter(WhenFinished__gt=MIDSUMMER).execute()
        check(results and all(result.WhenFinished > MIDSUMMER for result in results), "wrong results for a date")

    def step_expand(self):
        found = self.tasks().expand("Question,Result").top(5).execute()
        check_equal(len(found), 5)
        for task in found:
            check_equal((task.Question.ID, task.Result.ID), (task.QuestionID, task.ResultID))

    def step_count(self):
        listed = len(self.tasks().filter(Status=LOCKED).execute())
        check(listed > 1, "too few locked tasks")
        check_equal(self.tasks().filter(Status=LOCKED).count().execute(), listed)
        check_equal(self.tasks().filter(Status=LOCKED).top(1).count(inline=True).execute().total_count, listed)

    def step_page(self):
        pages = [self.tasks().execute()]
        while pages[-1].next_url:
            pages.append(self.tasks().next_url(pages[-1].next_url).execute())
        keys = [(task.QuestionID, task.ResultID) for page in pages for task in page]
        harness.check_pages(keys, len(pages), self.tasks().count().execute())
        check_equal([(task.QuestionID, task.ResultID) for task in self.tasks().skip(1).top(2).execute()], keys[1:3])

    def step_open_task(self):
        self.task = self.tasks().filter(f"Status eq {UNSCORED} and Question/RubricID ne null").top(1).execute()[0]
        self.set_status(LOCKED)
        answers = self.task.nav("Answer").get_entities().execute()
        check_equal([task_key(answer) for answer in answers], [task_key(self.task)])
        self.opened = self.scoring_result()
        check_equal((task_key(self.opened), self.opened.Score), (task_key(self.task), None))

    def step_save_dimension_scores(self):
        scores = self.dimension_scores()
        check(scores, "there are no dimension scores")
        for score in scores:
            self.dimension_update(score, Score=score.Dimension.MaxScore, Comment=REMARK).execute()
        for score in self.dimension_scores():
            check_equal((score.Score, score.Comment), (score.Dimension.MaxScore, REMARK))
        self.full_marks = sum(score.Dimension.MaxScore for score in scores)

    def step_batch(self):
        scores = self.dimension_scores()
        changes = self.service.create_changeset()
        for score in scores:
            changes.add_request(self.dimension_update(score, Comment=f"batch {score.Order}"))
        batch = self.service.create_batch()
        batch.add_request(changes)
        batch.add_request(self.sets.ScoringTasks.get_entity(**task_key(self.task)))
        changed, task = batch.execute()
        check_equal((len(changed), task.Status), (len(scores), LOCKED))
        for score in self.dimension_scores():
            check_equal(score.Comment, f"batch {score.Order}")

    def step_save_scoring_result(self):
        self.save_as_opened(self.full_marks)
        stored = self.scoring_result()
        check_equal((stored.Score, stored.Comments), (self.full_marks, REMARK))
        check(stored.ModifiedDateTime > self.opened.ModifiedDateTime, "ModifiedDateTime did not advance")

    def step_stale_save_is_refused(self):
        check_equal(harness.refusal(HttpError, lambda: self.save_as_opened(0)).response.status_code, 409)
        check_equal(self.scoring_result().Score, self.full_marks)

    def step_finalise(self):
        before = self.total_score()
        self.set_status(SCORED)
        check_equal(self.total_score(), before + self.full_marks)

    def step_create_and_delete(self):
        created = self.sets.Assessments.create_entity().set(Name=REMARK).execute()
        check_equal(self.sets.Assessments.get_entity(created.ID).execute().Name, REMARK)
        self.sets.Assessments.delete_entity(created.ID).execute()
        check_equal(self.sets.Assessments.get_entities().filter(ID=created.ID).count().execute(), 0)


if __name__ == "__main__":
    harness.run(Workflow)
