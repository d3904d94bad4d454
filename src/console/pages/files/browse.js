// Finding a file: what a project or folder holds, and the way back up.

import { readOne } from "../shared/api.js";
import { h } from "../shared/dom.js";
import { paged } from "../shared/paging.js";
import { badge, table, time } from "../shared/widgets.js";

/** @import { Entity } from "#types/model" */

/** @type {Record<Entity["EntityType"], string>} */
const KINDS = { project: "Project", folder: "Folder", file: "File" };

/** @param {Pick<Entity, "ID" | "Name">} entity */
function link({ ID, Name }) {
  return h("a", { href: `#/files/${ID}` }, Name);
}

/** @param {Entity} entity */
function standing({ EntityType, IsLocked, IsValid }) {
  if (EntityType !== "file" || IsValid === null) return null;
  if (IsLocked) return badge("Locked", "bad");
  return IsValid ? badge("Valid", "good") : badge("Invalid", "warn");
}

/** @param {Entity | null} parent Null for the projects. */
export function children(parent) {
  const query = { $filter: `ParentID eq ${parent?.ID ?? null}`, $orderby: "EntityType desc,tolower(Name),ID" };
  const nothing = parent ? `This ${parent.EntityType} is empty.` : "There is no project that you may read.";
  const list = paged("Entities", query, nothing, (entities) =>
    table(parent ? "Folders and files" : "Projects", entities, [
      ["Name", link],
      ["Kind", (entity) => h("div", { class: "row" }, KINDS[entity.EntityType], standing(entity))],
      ["Changed", (entity) => time(entity.ModifiedOn)],
    ]),
  );
  return h("div", { class: "entities" }, list);
}

/** @param {Entity} entity */
export async function trail(entity) {
  /** @type {Pick<Entity, "ID" | "Name" | "ParentID">[]} */
  const above = [];
  for (let id = entity.ParentID; id !== null; id = above[0].ParentID) {
    above.unshift(await readOne(`Entities(${id})`, { $select: "ID,Name,ParentID" }));
  }
  const steps = above.map((container) => [" / ", link(container)]);
  return h("nav", { class: "trail", "aria-label": "Folders above" }, h("a", { href: "#/files" }, "Files"), steps);
}
