// One task: its answer beside its rubric.

import { Refusal, readOne } from "../shared/api.js";
import { fill, focusFirst, h } from "../shared/dom.js";
import { SAVED, SCORED, UNSCORED, hidesName, questionName } from "../shared/names.js";
import { paper } from "../shared/paper.js";
import { announce, form } from "../shared/states.js";
import { notice, screen } from "../shared/widgets.js";
import { chooseVersion } from "./conflict.js";
import { draftsOf } from "./drafts.js";
import { rubricFields } from "./rubric.js";
import { areSame, claim, readMarks, saveMarks, statusBadge, sum, taskLink, taskPath, totalOf } from "./tasks.js";

/** @import { User } from "../shared/api.js" */
/** @import { Rubric, ScoringTask } from "#types/model" */
/** @import { Key, Stored } from "./tasks.js" */

const EXPANSIONS = [
  "Question($expand=Rubric($expand=Dimensions($orderby=Order)))",
  "Answer",
  "Assessment",
  "Contributions($orderby=ID desc;$top=1;$expand=Reviews($expand=Reviewer))",
];

/**
 * @param {User} user
 * @param {Key} key
 */
export async function desk(user, key) {
  const task = await readOne(taskPath(key), { $expand: EXPANSIONS.join() });
  const [rubric] = task.Question.Rubric;
  const stored = rubric ? await readMarks(key) : null;
  const status = h("span", {}, statusBadge(task.Status));
  const lead = [
    status,
    [task.Assessment.Name, await participantOf(task, rubric), `Result ${key.ResultID}`].filter(Boolean).join(" · "),
  ];
  const side = stored
    ? marksPanel(user, task, stored, status)
    : notice("warn", "This question has no rubric to score it by.");
  const both = h("div", { class: "desk" }, paper(task, stored?.annotated ?? null), side);
  const page = screen(questionName(task.Question), lead, objections(task), both);
  // From anywhere in the screen, and gone with it.
  page.tabIndex = -1;
  page.addEventListener("keydown", (event) => {
    const button = page.querySelector(`button[aria-keyshortcuts="Control+${CSS.escape(event.key)}" i]`);
    if (!(event.ctrlKey || event.metaKey) || !(button instanceof HTMLButtonElement)) return;
    event.preventDefault();
    button.click();
  });
  return page;
}

/**
 * The name is not even fetched if the rubric hides it.
 * @param {ScoringTask} task
 * @param {Rubric} [rubric]
 * @returns {Promise<string>}
 */
async function participantOf(task, rubric) {
  if (rubric && hidesName(rubric)) return "Name hidden";
  const result = await readOne(`Results(${task.ResultID})`, { $select: "ParticipantName,FirstName,LastName" });
  return result.ParticipantName || [result.FirstName, result.LastName].join(" ").trim() || "No name";
}

/** @param {ScoringTask} task */
function objections({ Contributions: [latest] }) {
  const reviews = latest?.Reviews ?? [];
  return reviews
    .filter((review) => review.Round === latest.Round && (review.RequestChanges || review.RejectComments))
    .map((review) =>
      notice("warn", h("strong", {}, `${review.Reviewer?.Name}: `), review.RequestChanges ?? review.RejectComments),
    );
}

/**
 * @param {User} user
 * @param {ScoringTask} task
 * @param {Stored} stored
 * @param {HTMLElement} statusLabel
 */
function marksPanel(user, task, stored, statusLabel) {
  const [rubric] = task.Question.Rubric;
  const key = { QuestionID: task.QuestionID, ResultID: task.ResultID };
  const [fields, drafts] = [rubricFields(rubric), draftsOf(user)];
  const isModerated = task.Assessment.ModerationProgramID !== null;
  const isClosed = isModerated && stored.status === SCORED && user.role !== "admin";
  const done = isModerated && stored.status !== SCORED ? SAVED : SCORED;

  const draft = drafts.find(key);
  const isRestored = draft !== null && !areSame(draft.marks, stored.marks);
  let base = isRestored ? draft.base : stored;
  fields.write(isRestored ? draft.marks : stored.marks);
  fields.element.disabled = isClosed;
  function remember() {
    if (areSame(fields.read(), base.marks)) drafts.drop(key);
    else drafts.keep({ key, question: questionName(task.Question), base, marks: fields.read() });
  }
  fields.element.addEventListener("input", remember);
  remember();

  /** @param {Stored} current */
  function rebase(current) {
    base = current;
    fill(statusLabel, statusBadge(current.status));
    remember();
  }

  /**
   * @param {number} [status]
   * @returns {Promise<boolean>} False if the marker chose not to, on seeing a conflict.
   */
  async function save(status) {
    const mine = fields.read();
    try {
      // A draft must not reopen what someone else has finished.
      await saveMarks(base, mine, status ?? (base.status === SCORED ? SCORED : undefined));
      base = { ...base, marks: mine, total: totalOf(base, mine) };
      remember();
      return true;
    } catch (error) {
      if (!(error instanceof Refusal && error.status === 412)) throw error;
    }
    const theirs = await readMarks(key);
    // Our own save, whose reply was lost, or only a lease that has ended.
    const isOurs = areSame(theirs.marks, mine) && theirs.status === (status ?? base.status);
    const isHarmless =
      areSame(theirs.marks, base.marks) &&
      theirs.total === base.total &&
      [base.status, UNSCORED].includes(theirs.status);
    const chosen = isOurs || isHarmless ? "mine" : await chooseVersion(key, rubric.Dimensions, mine, theirs);
    if (chosen === "theirs") fields.write(theirs.marks);
    if (chosen) rebase(theirs);
    return isOurs || (chosen === "mine" && save(status));
  }

  /** @param {string} pressed */
  async function submit(pressed) {
    const unfit = fields.scores.find(
      ({ validity }) => !validity.valid && !(validity.valueMissing && !validity.badInput),
    );
    if (unfit) return void unfit.reportValidity();
    const status = pressed === "back" ? UNSCORED : done;
    if (!(await save(pressed === "draft" ? undefined : status))) return focusFirst(panel);
    if (pressed === "draft") {
      // Only our own marks may become the base, or a save in between would be overwritten unseen.
      const current = await readMarks(key);
      if (areSame(current.marks, base.marks)) rebase(current);
      return notice("good", "The draft is saved.");
    }
    const outcome = `${done === SAVED ? "Sent for review with" : "Scored"} ${base.total} of ${rubric.MaxScore}.`;
    const next = pressed === "next" ? await claim() : null;
    announce(
      pressed === "back"
        ? "The task is back in the queue."
        : outcome + (pressed === "next" && !next ? " No more are waiting." : ""),
    );
    location.hash = next ? taskLink(next) : "#/marking";
  }

  const verb = done === SAVED ? "Send" : "Score";
  const isOpen = stored.status < SAVED;
  const buttons = h(
    "div",
    { class: "row" },
    h("button", { class: "primary", value: "next", "aria-keyshortcuts": "Control+Enter" }, `${verb} and next`),
    h("button", { value: "stop" }, `${verb} and stop`),
    isOpen && h("button", { value: "draft", formnovalidate: true, "aria-keyshortcuts": "Control+S" }, "Save draft"),
    isOpen && h("button", { class: "plain", value: "back", formnovalidate: true }, "Put back"),
  );
  const totalDiffers = stored.total !== null && stored.total !== sum(stored.marks);
  /** @type {HTMLElement} */
  const panel = h(
    "section",
    { class: "card", "aria-label": "Rubric" },
    h("h2", {}, rubric.Name || "Rubric"),
    rubric.Instructions && h("p", { class: "prose small" }, rubric.Instructions),
    isRestored && notice("info", "What you typed earlier is restored. It is not saved yet."),
    isClosed && notice("info", "These scores have passed moderation. Only an admin can change them."),
    totalDiffers && notice("warn", `The stored total is ${stored.total}. It stands unless you change a score.`),
    form(
      submit,
      fields.element,
      h(
        "div",
        { class: "finish" },
        h("div", { class: "row spread" }, h("strong", {}, "Total"), fields.total),
        !isClosed && [buttons, keys(isOpen)],
      ),
    ),
  );
  return panel;
}

/** @param {boolean} hasDraft */
function keys(hasDraft) {
  const key = (/** @type {string} */ name) => h("kbd", {}, name);
  const draft = hasDraft && [" · ", key("Ctrl+S"), " draft"];
  return h("p", { class: "keys small muted" }, key("Enter"), " next score · ", key("Ctrl+Enter"), " next task", draft);
}
