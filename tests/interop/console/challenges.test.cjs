const assert = require("node:assert/strict");
const fs = require("node:fs");
const { call, consoleUrl, inspect, run, settled, visit } = require("./harness.cjs");

const REPO = "rest/repo/v1";
const FORECAST = "Five-day forecast";
const HOSTILE = "<img src=x onerror=alert(1)>";

const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
const idOf = async (role) => Number((await call(role, "GET", `${REPO}/userProfile`)).ownerId);
const find = async (role, query) => (await call(role, "GET", `odata/${query}`)).value;
const queueNamed = async (name) => (await find("admin", `Evaluations?$filter=Name eq '${name}'&$expand=Challenge`))[0];
const rowsOf = (page, name) => page.getByRole("table", { name }).locator("tbody tr");

async function openQueue(role, name) {
  const page = await visit(role, "#/challenges");
  await page.getByRole("table", { name: "Queues" }).getByRole("link", { name }).press("Enter");
  await page.getByRole("heading", { name, level: 1 }).waitFor();
  await settled(page);
  return page;
}

/** Returns the submission, once the page shows it. */
async function submit(page, name, text) {
  await page
    .getByLabel("File", { exact: true })
    .setInputFiles({ name, mimeType: "text/csv", buffer: Buffer.from(text) });
  await press(page, "Submit");
  await page.getByRole("heading", { name, level: 1 }).waitFor();
  return call("admin", "GET", `odata/Submissions(${page.url().split("/").pop()})?$expand=Contributors`);
}

run({
  async "the leaderboard marks one's team, and one who is tied to it cannot submit alone"() {
    await inspect(await visit("participant", "#/challenges"), "challenges");
    const page = await openQueue("participant", FORECAST);
    const entries = await find("admin", `Evaluations(${(await queueNamed(FORECAST)).ID})/Leaderboard?$orderby=Rank`);
    assert.deepEqual(
      await rowsOf(page, "Leaderboard").allTextContents(),
      entries.map(({ Rank, Name, Score }) => `${Rank}${Name}${Name === "High Water" ? "You" : ""}${Score}`),
    );
    await page.getByLabel("Submit as").selectOption("");
    await page.getByText("so you cannot submit alone").waitFor();
    assert.ok(await page.getByRole("button", { name: "Submit", exact: true }).isDisabled());
  },

  async "a newcomer joins, registers a team and submits for it, and a teammate opts out by the receipt's link"() {
    const [queue, leader, mate] = [await queueNamed(FORECAST), await idOf("scorer"), await idOf("compliance")];
    const team = await call("scorer", "POST", `${REPO}/team`, { name: HOSTILE, canPublicJoin: true });
    for (const role of ["compliance", "participant"])
      await call(role, "PUT", `${REPO}/team/${team.id}/member/${await idOf(role)}`);

    const page = await openQueue("scorer", FORECAST);
    await inspect(page, "challenges-join");
    await press(page, "Join the challenge");
    await page.getByText("Register a team that you lead").click();
    await press(page, "Register");
    await rowsOf(page, "Members").filter({ hasText: "demo-compliance" }).getByText("Has not joined").waitFor();
    await call("compliance", "PUT", `${REPO}/team/${queue.Challenge.ParticipantTeamID}/member/${mate}`);
    await page.reload();
    await rowsOf(page, "Members").first().waitFor();
    const members = (await rowsOf(page, "Members").allTextContents()).join("\n");
    assert.match(members, /demo-complianceEligible/);
    assert.match(members, /demo-participantNot eligibleHas submitted alone or with another team/);
    assert.match(await rowsOf(page, "Quota left").filter({ hasText: "This round" }).textContent(), /(20\sof\s20){2}$/);
    await inspect(page, "challenges-team");
    const sent = await submit(page, "levels & more.csv", "day,level\n1,210\n");
    assert.deepEqual(
      [sent.TeamID, sent.Contributors.map(({ PrincipalID }) => PrincipalID).sort()],
      [Number(team.id), [leader, mate].sort()],
    );
    const [saved] = await Promise.all([page.waitForEvent("download"), press(page, "Download the file")]);
    assert.equal(fs.readFileSync(await saved.path(), "utf8"), "day,level\n1,210\n");

    const [{ Link }] = await find("compliance", "Notifications?$filter=Subject eq 'Team Challenge Submission'");
    assert.ok(Link.startsWith(consoleUrl), Link);
    const theirs = await visit("compliance", Link.slice(consoleUrl.length));
    await inspect(theirs, "challenges-submission");
    await theirs.getByLabel("I had no part in it").check();
    await press(theirs, "Opt out");
    await theirs.getByText("You have opted out").waitFor();
    const left = await find("admin", `Submissions(${sent.ID})/Contributors?$filter=OptOut`);
    assert.deepEqual(
      left.map(({ PrincipalID }) => PrincipalID),
      [mate],
    );

    await page.getByRole("link", { name: FORECAST }).click();
    await page.getByLabel("demo-compliance").uncheck();
    const again = await submit(page, "levels & more.csv", "day,level\n1,211\n");
    assert.deepEqual([again.EntityID, again.VersionNumber, again.Contributors.length], [sent.EntityID, 2, 1]);
  },

  async "one submits alone though the project's name is taken, and long lists and rounds are paged"() {
    const concreteType = "org.sagebionetworks.repo.model.Project";
    const taken = await call("scorer", "POST", `${REPO}/entity`, { concreteType, name: "Submissions by demo-admin" });
    const project = await call("admin", "POST", `${REPO}/entity`, { concreteType, name: "Practice" });
    const queue = await call("admin", "POST", `${REPO}/evaluation`, { name: "Drills", contentSource: project.id });
    const page = await openQueue("admin", "Drills");
    await page.getByText("Nothing has been scored yet.").waitFor();
    // The first reply is lost, so the page sends the submission again. The count below shows that it is stored once.
    const loseReply = async (route) => [await route.fetch(), await route.abort()];
    await page.route(/evaluation\/submission\?/, loseReply, { times: 1 });
    const sent = await submit(page, "first.csv", "1");
    const file = await call("admin", "GET", `${REPO}/entity/syn${sent.EntityID}`);
    assert.equal(sent.TeamID, null);
    assert.notEqual(file.parentId, taken.id);

    const score = (id, Score) =>
      call("admin", "PATCH", `odata/Submissions(${id})`, { Status: "SCORED", Score }, { "If-Match": "*" });
    await score(sent.ID, 11);
    const round = { roundStart: "2020-01-01T00:00:00Z", roundEnd: "2999-01-01T00:00:00Z" };
    await call("admin", "POST", `${REPO}/evaluation/${queue.id}/round`, round);
    for (let made = 1; made <= 20; made++) {
      const more = { evaluationId: queue.id, entityId: file.id, versionNumber: 1, name: `Drill ${made}` };
      const { id } = await call("admin", "POST", `${REPO}/evaluation/submission?etag=${file.etag}`, more);
      if (made === 1) await score(id, 22);
    }
    await page.getByRole("link", { name: "Drills" }).click();
    await rowsOf(page, "Leaderboard").getByText("22").waitFor();
    await page.getByLabel("Round").selectOption({ index: 1 });
    await rowsOf(page, "Leaderboard").getByText("11").waitFor();
    await press(page, "Next");
    await page.getByText("21 to 21 of 21").waitFor();
    assert.match(await rowsOf(page, "All submissions").textContent(), /^first\.csv/);
  },

  async "the exercise is done in a sandbox, and its feedback is kept"() {
    const page = await openQueue("participant", "Reading a gauge");
    const exercise = page.getByTitle("Exercise").contentFrame();
    await exercise.getByRole("button").waitFor();
    assert.doesNotMatch(await page.getByTitle("Exercise").getAttribute("sandbox"), /same-origin/);
    assert.equal(await exercise.locator("body").evaluate(() => globalThis.origin), "null");
    const levels = (await exercise.locator("td").allTextContents()).map((cell) => parseInt(cell));
    const [most, least] = [Math.max(...levels), Math.min(...levels)];
    await exercise.getByLabel("which day").fill(String(levels.indexOf(most) + 1));
    await exercise.getByLabel("How far apart").fill(String(most - least));
    await exercise.getByLabel("mean level").fill(String(levels.reduce((sum, level) => sum + level) / 5));
    await exercise.getByLabel("mean level").press("Enter");
    await exercise.getByText("Grade: 10 of 10.").waitFor();
    assert.equal(await rowsOf(page, "Leaderboard").textContent(), "1demo-participantYou10");
    await inspect(page, "challenges-exercise");

    await rowsOf(page, "Your submissions").getByRole("link").click();
    const remarks = (shown) => shown.getByTitle("Feedback").contentFrame().getByText("is right.").nth(2).waitFor();
    await remarks(page);
    await inspect(page, "challenges-feedback");
    const reader = await visit("reporter", new URL(page.url()).hash);
    await remarks(reader);
    assert.equal(await reader.getByTitle("Feedback").getAttribute("sandbox"), "");
  },

  async "a team's exercise names only the members who are ticked"() {
    const [leader, mate] = [await idOf("admin"), await idOf("compliance")];
    const team = await call("admin", "POST", `${REPO}/team`, { name: "Gaugers" });
    for (const id of [mate, await idOf("scorer")]) await call("admin", "PUT", `${REPO}/team/${team.id}/member/${id}`);
    const page = await openQueue("admin", "Reading a gauge");
    const exercise = page.getByTitle("Exercise").contentFrame();
    const redrawn = async (change) => {
      await Promise.all([page.waitForEvent("framenavigated", (frame) => frame.url().includes("/page/")), change()]);
      await exercise.getByRole("button").waitFor();
    };
    await exercise.getByRole("button").waitFor();
    await redrawn(() => page.getByLabel("Submit as").selectOption(team.id));
    await redrawn(() => page.getByLabel("demo-scorer").uncheck());
    for (const label of ["which day", "How far apart", "mean level"]) await exercise.getByLabel(label).fill("1");
    await exercise.getByRole("button").click();
    await exercise.getByText("Grade:").waitFor();
    const [{ Contributors }] = await find("admin", `Submissions?$filter=TeamID eq ${team.id}&$expand=Contributors`);
    assert.deepEqual(Contributors.map(({ PrincipalID }) => PrincipalID).sort(), [leader, mate].sort());
  },

  async "a reporter only reads, and others are told what is not for them"() {
    const page = await openQueue("reporter", FORECAST);
    await rowsOf(page, "Leaderboard").first().waitFor();
    await rowsOf(page, "All submissions").first().waitFor();
    assert.equal(await page.locator("main :is(form, input, iframe)").count(), 0);
    await (await openQueue("scorer", "Reading a gauge")).getByText("not given you permission").waitFor();
    await (await visit("scorer", "#/challenges/submissions/1")).getByText("demo-scorer may see").waitFor();
  },
});
