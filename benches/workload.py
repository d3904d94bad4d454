"""The kinds of read that are measured, and many different URLs of each."""

import random
from urllib.parse import quote

import season

URLS_PER_KIND = 2_000

TASK = "$select=QuestionID,ResultID,Status"
RESULT = "$select=ID,AssessmentID,ParticipantName,GroupName,MaxScore,TotalScore,WhenFinished"
QUESTION = "Question($select=ID,Description,QuestionType)"
ANSWERS = "Answers($select=QuestionID,ResultID,BlockNumber,Occurrence,MaxScore,ActualScore;$orderby=QuestionID)"
IN_GROUP = "Group/Name eq '{group}'"
FROM_RESULT = f"Results?{RESULT}&$orderby=ID&$filter=ID ge {{result}}"
DOCUMENTED_QUEUE = f"ScoringTasks?{TASK}&$top=100&$filter=Status eq {{status}}&$orderby=Result/WhenFinished desc"

KINDS = {
    "key": f"ScoringTasks(QuestionID={{question}},ResultID={{result}})?{TASK}&$expand={QUESTION}",
    "count": f"ScoringTasks/$count?$filter={IN_GROUP} and Status eq {{status}}",
    "queue": f"{DOCUMENTED_QUEUE},QuestionID,ResultID",
    "expand": f"ScoringTasks?{TASK}&$top=100&$filter={IN_GROUP}&$orderby=QuestionID,ResultID"
    f"&$expand={QUESTION},Result({RESULT})",
    "nested": f"{FROM_RESULT}&$top=50&$expand={ANSWERS}",
    "any": f"{FROM_RESULT} and ScoringTasks/any(t:t/Status eq 1)&$top=20",
    "apply": f"ScoringTasks?$apply=filter({IN_GROUP})/groupby((Status),aggregate($count as N))&$orderby=Status",
}

HEAVY = "Answers?$apply=groupby((Result/ParticipantName),aggregate(ActualScore with average as Mean))&$top=10"


def encoded(url: str) -> str:
    return quote(url, safe="$&'(),/:;=?")


def urls(template: str, task_count: int) -> list[str]:
    """They are spread over all the tasks, so a larger season has a larger working set."""
    dice = random.Random(9)
    chosen = set(dice.sample(range(task_count), URLS_PER_KIND))
    tasks = [task for place, task in enumerate(season.tasks(task_count)) if place in chosen]
    dice.shuffle(tasks)

    def url(task: season.Task) -> str:
        group, status = season.group_name(dice.randint(1, season.GROUPS)), dice.randrange(4)
        return encoded(template.format(question=task.question, result=task.result, group=group, status=status))

    return [url(task) for task in tasks]
