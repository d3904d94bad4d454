import { desk } from "./desk.js";
import { queue } from "./queue.js";

/** @type {import("../app.js").Screen} */
export default function marking({ user, path: [question, result] }) {
  const isTask = [question, result].every((id) => /^-?\d+$/.test(id));
  return isTask ? desk(user, { QuestionID: question, ResultID: result }) : queue(user);
}
