// Putting a file into a project of the user's own, since only an entity can be submitted.

import { literal, nullOn, rest, rows } from "../shared/api.js";

/** @import { Row, User } from "../shared/api.js" */

const MODEL = "org.sagebionetworks.repo.model";

/**
 * A file whose name is there already becomes its next version.
 * @param {User} user
 * @param {File} file
 * @returns {Promise<Row>} The entity.
 */
export async function upload(user, file) {
  const parentId = await ownProject(user);
  const { id: dataFileHandleId } = await rest(`/file/v1/fileHandle?fileName=${encodeURIComponent(file.name)}`, {
    body: file,
    headers: { "Content-Type": file.type || "application/octet-stream" },
  });
  const earlier = await rest("/repo/v1/entity/child", { json: { parentId, entityName: file.name } }).catch(nullOn(404));
  if (!earlier) return create("FileEntity", { name: file.name, parentId, dataFileHandleId });
  const path = `/repo/v1/entity/${earlier.id}`;
  return rest(path, { method: "PUT", json: { ...(await rest(path)), versionLabel: undefined, dataFileHandleId } });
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
 * @param {Row} fields
 */
function create(type, fields) {
  return rest("/repo/v1/entity", { json: { concreteType: `${MODEL}.${type}`, ...fields } });
}
