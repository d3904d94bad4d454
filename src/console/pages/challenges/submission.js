// One submission, which is where a receipt's link leads.

import { nullOn, readOne, rest, restRoot } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { download } from "../shared/media.js";
import { action, announce, empty, form, region } from "../shared/states.js";
import { badge, card, facts, notice, screen, table, time } from "../shared/widgets.js";
import { feedbackFrame } from "./frames.js";
import { queueLink, statusBadge, submissionName } from "./labels.js";

/** @import { User } from "../shared/api.js" */
/** @import { Submission, SubmissionContributor } from "#types/model" */
/** @import { EntityBundle } from "#types/rest" */

/**
 * @param {User} user
 * @param {string} id
 */
export async function submissionScreen(user, id) {
  const read = () =>
    readOne(`Submissions(${id})`, { $expand: "Evaluation,Team,User,Grading,Contributors($expand=User)" });
  const submission = await read().catch(nullOn(404));
  if (!submission) return null;
  const people = card(
    "Contributors",
    region(async (reload) => contributors(user, await read(), reload)),
  );
  const details = summary(user, submission);
  const parts = submission.Grading
    ? [h("div", { class: "stack" }, details, people), feedback(user, submission)]
    : [details, people];
  const lead = [
    h("a", { href: "#/challenges" }, "All queues"),
    submission.Evaluation && queueLink(submission.Evaluation),
  ];
  return screen(submissionName(submission), lead, h("div", { class: "columns" }, parts));
}

/**
 * @param {User} user
 * @param {Submission} submission
 */
function feedback(user, submission) {
  const content = region(async () => [
    submission.Grading?.Failure && notice("warn", submission.Grading.Failure),
    (await feedbackFrame(submission, Boolean(placeOf(user, submission)))) ?? empty("The grader has given none."),
  ]);
  return card("Feedback", content);
}

/**
 * @param {User} user
 * @param {Submission} submission
 */
function placeOf(user, { Contributors }) {
  return Contributors.find(({ PrincipalID }) => PrincipalID === user.id);
}

/**
 * @param {User} user
 * @param {Submission} submission
 */
function summary(user, { ID, Status, Score, Team, User, CreatedOn, EntityBundleJSON }) {
  /** @type {Partial<EntityBundle>} */
  const bundle = JSON.parse(EntityBundleJSON ?? "{}");
  const [file] = bundle.fileHandles ?? [];
  const save = () => download(`${restRoot}/repo/v1/evaluation/submission/${ID}/file`, file.fileName);
  return card(
    "Details",
    facts([
      ["Number", ID],
      ["Status", statusBadge(Status)],
      ["Score", Score ?? "None"],
      ["Team", Team?.Name],
      ["Submitted by", User.Name],
      ["Submitted on", time(CreatedOn)],
    ]),
    file && !file.concreteType?.includes("External") && user.role !== "reporter" && action("Download the file", save),
  );
}

/**
 * @param {User} user
 * @param {Submission} submission
 * @param {() => Promise<void>} reload
 */
function contributors(user, submission, reload) {
  /** @param {SubmissionContributor} person */
  const part = ({ PrincipalID, OptOut }) =>
    OptOut ? badge("Opted out", "warn") : PrincipalID === submission.UserID ? "Submitter" : "Contributor";
  const people = table("Contributors", submission.Contributors, [
    ["Name", (person) => person.User.Name],
    ["Part", part],
  ]);
  const mayChoose = user.role !== "reporter" && submission.UserID !== user.id;
  return [people, mayChoose && optOut(user, submission, reload)];
}

/**
 * @param {User} user
 * @param {Submission} submission
 * @param {() => Promise<void>} reload
 */
function optOut(user, submission, reload) {
  const place = placeOf(user, submission);
  if (!place) return null;
  if (place.OptOut) return notice("info", "You have opted out, so this does not count against your quota.");
  const closed = ["SCORED", ...(submission.Evaluation?.OptOutDisallowed?.split(",") ?? [])];
  if (closed.includes(submission.Status))
    return h("p", { class: "muted" }, "Nobody can opt out while the status is ", statusBadge(submission.Status));
  const leave = async () => {
    await rest(`/repo/v1/evaluation/submission/${submission.ID}/optOut?userId=${user.id}`, { method: "PUT" });
    announce("Your name is off the submission.");
    return reload();
  };
  return form(
    leave,
    h("p", {}, "This uses up your quota, and ties you to the team for the round. Opting out cannot be undone."),
    h("label", { class: "contributor" }, h("input", { type: "checkbox", required: true }), "I had no part in it"),
    h("div", {}, h("button", { class: "danger" }, "Opt out")),
  );
}
