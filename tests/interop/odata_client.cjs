// Walks the scoring workflow with @odata/client, on OData v2 or v4.
"use strict";

const assert = require("node:assert/strict");
const { OData } = require("@odata/client");

const [UNSCORED, LOCKED, SCORED] = [0, 1, 3];
const REMARK = "Clear & <concise>, café";
const PAGE_SIZE = 40;

const [version, serviceEndpoint, username, password] = process.argv.slice(2);
if (!["v2", "v4"].includes(version) || !password) {
  console.error("usage: odata_client.cjs v2|v4 ROOT USER PASSWORD");
  process.exit(2);
}

const client = OData.New({ version, serviceEndpoint, credential: { username, password } });
const tasks = client.getEntitySet("ScoringTasks");
const options = () => client.newOptions();

// v2 sends Int64 as a string, which the library would quote in a key.
const taskKey = (entity) => ({ QuestionID: Number(entity.QuestionID), ResultID: entity.ResultID });
const resultKey = (entity) => ({ ...taskKey(entity), RubricID: entity.RubricID });
const scoreKey = (entity) => ({ ...resultKey(entity), Order: entity.Order });

// The library has no call for a navigation, but takes any path as the name of a set.
const related = (set, key, navigation, query) =>
  client.getEntitySet(`${set}${client.formatIdString(key)}/${navigation}`).query(query);

let task, opened, fullMarks;

const scoringResult = async () => (await related("ScoringTasks", taskKey(task), "ScoringResult"))[0];
const dimensionScores = () =>
  related("ScoringResults", resultKey(opened), "DimensionScores", options().expand("Dimension"));
const totalScore = async () => (await client.getEntitySet("Results").retrieve(task.ResultID)).TotalScore;

async function setStatus(Status) {
  await tasks.update(taskKey(task), { Status });
  assert.equal((await tasks.retrieve(taskKey(task))).Status, Status);
}

function saveAsOpened(Score) {
  const changes = { Score, Comments: REMARK, ModifiedDateTime: opened.ModifiedDateTime };
  return client.getEntitySet("ScoringResults").update(resultKey(opened), changes);
}

async function commentInBatch(Comment, send) {
  const scores = await dimensionScores();
  const changes = scores.map((score) =>
    client.newBatchRequest({ collection: "DimensionScores", method: "PATCH", id: scoreKey(score), entity: { Comment } }),
  );
  const replies = await send([...changes, client.newBatchRequest({ collection: "ScoringTasks", id: taskKey(task) })]);
  assert.deepEqual(replies.map((reply) => reply.status), [...scores.map(() => 204), 200]);
  const read = await replies.at(-1).json();
  assert.equal((read.d ?? read).Status, LOCKED);
  for (const score of await dimensionScores()) assert.equal(score.Comment, Comment);
}

const steps = {
  async read() {
    const groups = await client.getEntitySet("Groups").query();
    assert.ok(groups.some((group) => group.Name === "ODataTestGroup"));
    const [first] = await tasks.query(options().top(1));
    assert.deepEqual(taskKey(await tasks.retrieve(taskKey(first))), taskKey(first));
  },

  async filter() {
    const [first] = await tasks.query(options().top(1));
    const found = await tasks.find({ QuestionID: Number(first.QuestionID), Status: first.Status });
    assert.ok(found.length > 0);
    for (const each of found) assert.deepEqual([each.QuestionID, each.Status], [first.QuestionID, first.Status]);
  },

  async expand() {
    const found = await tasks.query(options().expand(["Question", "Result"]).top(5));
    assert.equal(found.length, 5);
    for (const each of found) assert.deepEqual([each.Question.ID, each.Result.ID], [each.QuestionID, each.ResultID]);
  },

  async count() {
    const locked = await tasks.find({ Status: LOCKED });
    assert.ok(locked.length > 1);
    assert.equal(await tasks.count({ Status: LOCKED }), locked.length);
  },

  // The library does not follow next links.
  async page() {
    const keys = [];
    let page;
    do {
      page = await tasks.query(options().skip(keys.length).top(PAGE_SIZE));
      keys.push(...page.map((each) => `${each.QuestionID}/${each.ResultID}`));
    } while (page.length === PAGE_SIZE);
    assert.ok(keys.length > PAGE_SIZE);
    assert.equal(new Set(keys).size, keys.length);
    assert.equal(keys.length, await tasks.count());
  },

  async "open-task"() {
    [task] = await tasks.query(options().filter(`Status eq ${UNSCORED} and Question/RubricID ne null`).top(1));
    await setStatus(LOCKED);
    assert.deepEqual((await related("ScoringTasks", taskKey(task), "Answer")).map(taskKey), [taskKey(task)]);
    opened = await scoringResult();
    assert.deepEqual([taskKey(opened), opened.Score], [taskKey(task), null]);
  },

  async "save-dimension-scores"() {
    const scores = await dimensionScores();
    assert.ok(scores.length > 0);
    for (const score of scores) {
      const changes = { Score: score.Dimension.MaxScore, Comment: REMARK };
      await client.getEntitySet("DimensionScores").update(scoreKey(score), changes);
    }
    for (const score of await dimensionScores()) {
      assert.deepEqual([score.Score, score.Comment], [score.Dimension.MaxScore, REMARK]);
    }
    fullMarks = scores.reduce((sum, score) => sum + score.Dimension.MaxScore, 0);
  },

  "multipart-batch": () => commentInBatch("multipart, café", (requests) => client.execBatchRequests(requests)),

  ...(version === "v4" && {
    "json-batch": () => commentInBatch("JSON, café", (requests) => client.execBatchRequestsJson(requests)),
  }),

  async "save-scoring-result"() {
    await saveAsOpened(fullMarks);
    const stored = await scoringResult();
    assert.deepEqual([stored.Score, stored.Comments], [fullMarks, REMARK]);
  },

  // The library's errors carry the message and no status.
  async "stale-save-is-refused"() {
    await assert.rejects(saveAsOpened(0), /has changed since/);
    assert.equal((await scoringResult()).Score, fullMarks);
  },

  async finalise() {
    const before = await totalScore();
    await setStatus(SCORED);
    assert.equal(await totalScore(), before + fullMarks);
  },

  async "create-and-delete"() {
    const groups = client.getEntitySet("Groups");
    const { ID } = await groups.create({ Name: REMARK });
    assert.equal((await groups.retrieve(ID)).Name, REMARK);
    await groups.delete(ID);
    assert.equal(await groups.count({ ID }), 0);
  },
};

// Each step builds on the last, so a failure fails the rest.
async function main() {
  let passed = 0;
  for (const [name, step] of Object.entries(steps)) {
    try {
      await step();
    } catch (error) {
      console.log("FAIL", name, error);
      break;
    }
    console.log("ok", name);
    passed += 1;
  }
  const failed = Object.keys(steps).length - passed;
  console.log(`${passed} passed, ${failed} failed`);
  process.exitCode = failed === 0 ? 0 : 1;
}

main();
