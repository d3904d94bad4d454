"""A synthetic exam season, as the CSV files that `scorebook import` reads."""

import csv
import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

GROUPS = 200
PAPERS = 40
QUESTIONS_PER_PAPER = 5
RUBRICS = 10
DIMENSION_MAXIMA = (2, 2, 6)
STATUS_WEIGHTS = (30, 2, 8, 60)
OPENING = datetime(2026, 1, 1, tzinfo=UTC)
LENGTH_SECONDS = 180 * 24 * 3600
STAMP = "2026-07-01T00:00:00Z"
VOCABULARY = ["a", "acid", "and", "because", "data", "falls", "heat", "if", "mass", "of", "pressure", "rises"]
VOCABULARY += ["sample", "suggests", "the", "volume"]

Row = Sequence[int | str]


@dataclass(frozen=True)
class Task:
    question: int
    result: int
    status: int
    score: int


@dataclass(frozen=True)
class Attempt:
    id: int
    paper: int
    tasks: list[Task]


def group_name(number: int) -> str:
    return f"Class {number:03}"


def paper_id(paper: int) -> int:
    return 7_300_000_000_000 + paper


def question_id(paper: int, place: int) -> int:
    return 61_000_000_000_000 + paper * QUESTIONS_PER_PAPER + place


def rubric_of(question: int) -> int:
    return question % RUBRICS + 1


def attempts(task_count: int) -> Iterator[Attempt]:
    """The same every time, and a smaller season is the start of a larger."""
    dice = random.Random(7)
    for result in range(1, task_count // QUESTIONS_PER_PAPER + 1):
        paper = dice.randrange(PAPERS)
        statuses = enumerate(dice.choices(range(4), STATUS_WEIGHTS, k=QUESTIONS_PER_PAPER))
        made = [
            Task(question_id(paper, at), result, state, dice.randint(0, 10) * (state == 3)) for at, state in statuses
        ]
        yield Attempt(result, paper, made)


def tasks(task_count: int) -> Iterator[Task]:
    return (task for attempt in attempts(task_count) for task in attempt.tasks)


def write_sheet(folder: Path, name: str, header: str, rows: Iterable[Row]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
        file.write(header + "\r\n")
        csv.writer(file).writerows(rows)


def write_catalogue(folder: Path) -> None:
    rubrics = range(1, RUBRICS + 1)
    questions = [question_id(paper, place) for paper in range(PAPERS) for place in range(QUESTIONS_PER_PAPER)]
    parts = [(rubric, order, most) for rubric in rubrics for order, most in enumerate(DIMENSION_MAXIMA, 1)]
    essays = [(question, f"Essay {place}", "ESSAY", rubric_of(question)) for place, question in enumerate(questions)]
    write_sheet(folder, "Groups", "ID,Name", ((group, group_name(group)) for group in range(1, GROUPS + 1)))
    write_sheet(folder, "Assessments", "ID,Name", ((paper_id(paper), f"Paper {paper}") for paper in range(PAPERS)))
    write_sheet(folder, "Rubrics", "ID,MaxScore", ((rubric, 10) for rubric in rubrics))
    write_sheet(folder, "Dimensions", "RubricID,Order,MaxScore", parts)
    write_sheet(folder, "Questions", "ID,Description,QuestionType,RubricID", essays)


def write(folder: Path, task_count: int) -> None:
    dice = random.Random(8)

    def result(attempt: Attempt) -> Row:
        finished = datetime.fromtimestamp(OPENING.timestamp() + dice.randrange(LENGTH_SECONDS), UTC)
        who, group = f"c{dice.randrange(task_count // 20):09}", group_name(dice.randint(1, GROUPS))
        total = sum(task.score for task in attempt.tasks)
        return attempt.id, paper_id(attempt.paper), who, group, 50, total, finished.strftime("%Y-%m-%dT%H:%M:%SZ")

    def answer(task: Task) -> Row:
        essay = " ".join(dice.choices(VOCABULARY, k=dice.randint(10, 60)))
        return task.question, task.result, 1, 1, task.question % QUESTIONS_PER_PAPER + 1, 10, task.score, essay

    write_catalogue(folder)
    header = "ID,AssessmentID,ParticipantName,GroupName,MaxScore,TotalScore,WhenFinished"
    write_sheet(folder, "Results", header, map(result, attempts(task_count)))
    header = "QuestionID,ResultID,BlockNumber,Occurrence,QuestionNumber,MaxScore,ActualScore,Text"
    write_sheet(folder, "Answers", header, map(answer, tasks(task_count)))
    rows = ((task.question, task.result, task.status) for task in tasks(task_count))
    write_sheet(folder, "ScoringTasks", "QuestionID,ResultID,Status", rows)


def write_open_marks(folder: Path, task_count: int) -> None:
    """A ScoringResult for every task, all last changed at STAMP."""
    rows = ((task.question, rubric_of(task.question), task.result, STAMP) for task in tasks(task_count))
    write_sheet(folder, "ScoringResults", "QuestionID,RubricID,ResultID,ModifiedDateTime", rows)
