// Putting a file into a project of the user's own, since only an entity can be submitted.

import { literal, nullOn, rest, rows } from "../shared/api.js";

/** @import { User } from "../shared/api.js" */
/** @import { Identified, SynapseEntity } from "#types/rest" */

const MODEL = "org.sagebionetworks.repo.model";

/**
 * A file whose name is there already becomes its next version.
 * @param {User} user
 * @param {File} file
 * @returns {Promise<SynapseEntity>}
 */
export async function upload(user, file) {
  const parentId = await ownProject(user);
  /** @type {Identified} */
  const { id: dataFileHandleId } = await rest(`/file/v1/fileHandle?fileName=${encodeURIComponent(file.name)}`, {
    body: file,
    headers: { "Content-Type": file.type || "application/octet-stream" },
  });
  /** @type {Promise<Identified>} */
  const lookup = rest("/repo/v1/entity/child", { json: { parentId, entityName: file.name } });
  const earlier = await lookup.catch(nullOn(404));
  if (!earlier) return create("FileEntity", { name: file.name, parentId, dataFileHandleId });
  const path = `/repo/v1/entity/${earlier.id}`;
  /** @type {SynapseEntity} */
  const current = await rest(path);
  return rest(path, { method: "PUT", json: { ...current, versionLabel: undefined, dataFileHandleId } });
}

/**
 * Anyone could take the name first, so the project is known by its creator too.
 * @param {User} user
 * @returns {Promise<string>}
 */
async function ownProject(user) {
  const name = `Submissions by ${user.name}`;
  const $filter = `ParentID eq null and CreatedBy eq ${user.id} and startswith(Name,${literal(name)})`;
  const [project] = await rows("Entities", { $filter, $select: "ID", $top: 1 });
  if (project) return `syn${project.ID}`;
  const made = await create("Project", { name }).catch(nullOn(409));
  return (made ?? (await create("Project", { name: `${name} (${Date.now()})` }))).id;
}

/**
 * @param {string} type
 * @param {{ name: string, parentId?: string, dataFileHandleId?: string }} fields
 * @returns {Promise<SynapseEntity>}
 */
function create(type, fields) {
  return rest("/repo/v1/entity", { json: { concreteType: `${MODEL}.${type}`, ...fields } });
}
