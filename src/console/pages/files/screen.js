import { readOne } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { empty } from "../shared/states.js";
import { card, screen } from "../shared/widgets.js";
import { children, trail } from "./browse.js";
import { fileDetails } from "./file.js";

/** @type {import("../app.js").Screen} */
export default async function files({ user, path: [given] }) {
  if (!given) return screen("Files", "The projects that you may read.", card("Projects", children(null)));
  const id = /^(?:syn)?(\d+)$/.exec(given)?.[1];
  if (!id) return screen("Not here", h("a", { href: "#/files" }, "Files"), empty("That is not the id of a file."));
  const entity = await readOne(`Entities(${id})`);
  const description = entity.Description && h("p", { class: "prose", dir: "auto" }, entity.Description);
  const [lead, details] = await Promise.all([
    trail(entity),
    entity.EntityType === "file" ? fileDetails(user, entity) : card("Folders and files", children(entity)),
  ]);
  return screen(entity.Name, lead, description, details);
}
