import { h } from "../shared/dom.js";
import { card, screen } from "../shared/widgets.js";
import { rubricForm } from "./rubric-form.js";
import { rubricList } from "./rubric-list.js";
import { sheetForm } from "./sheet.js";
import { sheetFlags } from "./sheet-flags.js";

/** @type {import("../app.js").Screen} */
export default async function setup() {
  const flags = sheetFlags();
  await flags.refresh();
  const list = rubricList();
  // What was saved stays saved, so a failure to list it must not read as a failure to save it.
  const refresh = () => Promise.allSettled([list.reload(), flags.refresh()]);
  return screen(
    "Set-up",
    "Write a rubric, then upload the answers that are to be marked against it.",
    h(
      "div",
      { class: "columns" },
      h("div", { class: "stack" }, card("Write a rubric", rubricForm(refresh)), card("Rubrics", list)),
      card("Upload a sheet of answers", sheetForm(flags, refresh)),
    ),
  );
}
