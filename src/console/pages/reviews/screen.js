import { h } from "../shared/dom.js";
import { empty } from "../shared/states.js";
import { screen } from "../shared/widgets.js";
import { contribution } from "./contribution.js";
import { inbox } from "./inbox.js";

/** @type {import("../app.js").Screen} */
export default async function reviews({ user, path: [id] }) {
  if (!id) return inbox(user);
  if (/^\d+$/.test(id)) return contribution(user, id);
  return screen("Not here", h("a", { href: "#/reviews" }, "Reviews"), empty("That is not the id of a contribution."));
}
