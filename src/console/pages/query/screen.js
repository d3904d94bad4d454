import { Refusal, odataRoot } from "../shared/api.js";
import { fill, h } from "../shared/dom.js";
import { empty, region } from "../shared/states.js";
import { card, field, notice, screen } from "../shared/widgets.js";
import { decoded, faultIn, parse } from "./address.js";
import { reply } from "./reply.js";

const MARKING_ROLES = ["admin", "scorer", "reporter"];
const MARKING_EXAMPLES = {
  "Best results": "Results?$select=ParticipantName,GroupName,PercentageScore&$orderby=PercentageScore desc&$top=10",
  "Tasks by group": "ScoringTasks?$apply=groupby((Group/Name,Status),aggregate($count as Tasks))",
  "Rubrics with dimensions": "Rubrics?$select=Name,MaxScore&$expand=Dimensions($select=Name,MaxScore)",
  "How many are unscored": "ScoringTasks/$count?$filter=Status eq 0",
};
const EXAMPLES = { Challenges: "Evaluations?$count=true", "Every entity set": "/" };

/** @type {import("../app.js").Screen} */
export default async function query({ user, path }) {
  const editor = h(
    "textarea",
    { class: "query-text", rows: 3, required: true, spellcheck: "false", autocapitalize: "off", "data-focus": true },
    decoded(path.join("/")),
  );
  const output = h("div", { class: "stack" }, empty("Run a query, or try an example."));

  function run() {
    const typed = editor.value.trim();
    editor.value = typed;
    editor.ariaInvalid = null;
    history.replaceState(null, "", `#/query/${encodeURIComponent(typed)}`);
    fill(
      output,
      region(() => outcome(typed, editor)),
    );
  }

  const examples = Object.entries({ ...(MARKING_ROLES.includes(user.role) && MARKING_EXAMPLES), ...EXAMPLES });
  const tries = examples.map(([label, text]) => {
    const onclick = () => {
      editor.value = text;
      run();
    };
    return h("button", { type: "button", class: "plain small", onclick }, label);
  });
  const asking = h(
    "form",
    { class: "card" },
    field("OData URL", editor, `A path below ${odataRoot}, or a whole address. Enter runs it.`),
    h(
      "div",
      { class: "row" },
      h("button", { class: "primary" }, "Run"),
      h("span", { class: "muted small" }, "Examples:"),
      tries,
    ),
  );
  asking.addEventListener("submit", (event) => {
    event.preventDefault();
    run();
  });
  editor.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
    event.preventDefault();
    asking.requestSubmit();
  });
  if (editor.value) run();
  return screen("Query", "Read anything that your role may see.", asking, card("Result", output));
}

/**
 * @param {string} typed
 * @param {HTMLTextAreaElement} editor Its cursor goes to the fault, if there is one.
 */
async function outcome(typed, editor) {
  const address = parse(typed);
  try {
    return await reply(address);
  } catch (error) {
    if (!(error instanceof Refusal) || !error.body.error || error.status === 503) throw error;
    const fault = faultIn(address, error.body.error);
    if (!fault) return notice("bad", error.message);
    const [start, end] = fault;
    if (editor.value === typed) {
      editor.ariaInvalid = "true";
      editor.focus();
      editor.setSelectionRange(start, end);
    }
    const marked = [typed.slice(0, start), h("mark", {}, typed.slice(start, end)), typed.slice(end)];
    return notice("bad", error.message, h("pre", { class: "query-fault" }, marked));
  }
}
