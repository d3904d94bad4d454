import { empty } from "../shared/states.js";
import { screen } from "../shared/widgets.js";
import { overview } from "./overview.js";
import { queueScreen } from "./queue.js";
import { submissionScreen } from "./submission.js";

/** @type {import("../app.js").Screen} */
export default async function challenges({ user, path: [kind, id] }) {
  if (!kind) return overview(user);
  const open = kind === "queues" ? queueScreen : kind === "submissions" && submissionScreen;
  const found = open && /^\d{1,18}$/.test(id) && (await open(user, id));
  return found || screen("Not here", null, empty(`There is nothing at this address that ${user.name} may see.`));
}
