const assert = require("node:assert/strict");
const { call, inspect, run, settled, visit } = require("./harness.cjs");

const MARKUP = '<img src=x onerror="alert(1)"><script>alert(2)</script>';

const button = (page, name) => page.getByRole("button", { name, exact: true });
const part = (page, name) => page.getByRole("region", { name, exact: true });
const names = (page, name) => part(page, name).getByRole("link").allTextContents();
const idOf = async (role) => (await call(role, "GET", "rest/repo/v1/userProfile")).ownerId;
const post = async (role, path, request) =>
  (await call(role, "POST", `rest/api/program/v1/${path}`, { request })).result;
const find = async (filter) =>
  (await call("admin", "GET", `odata/Contributions?$filter=${filter}&$expand=Content,Reviews`)).value[0];
const named = (name) => find(`Name eq '${name}'`);
const open = (role, { ID }) => visit(role, `#/reviews/${ID}`);

/** The scorer submits it to a new program, whose levels each need all of these reviewers. */
async function submit(content, roles = ["participant"], levels = ["Check"]) {
  const reviewers = await Promise.all(roles.map(idOf));
  const reviewLevels = levels.map((name) => ({ name, reviewers }));
  const { program_id } = await post("admin", "create", { name: "Lessons", config: { reviewLevels } });
  const { contribution } = await post("scorer", "contribution/create", {
    contribution: { programId: program_id, userId: await idOf("scorer"), userName: "demo-admin" },
    content: { mimeType: "text/plain", primaryCategory: "Lesson", body: "The moon pulls the sea.", ...content },
  });
  await post("scorer", "contribution/review", { contribution });
  return find(`Identifier eq '${contribution.identifier}'`);
}

async function edit({ ID, Identifier }, body, review) {
  const versionKey = String((await find(`ID eq ${ID}`)).Content.VersionKey);
  const request = { contribution: { identifier: Identifier }, content: { versionKey, body }, review };
  await post("scorer", "contribution/update", request);
}

async function decide(page, verdict, comment) {
  await page.getByLabel("Comment").fill(comment);
  await button(page, verdict).click();
  await part(page, "Your verdict").waitFor({ state: "detached" });
}

run({
  async "a contribution passes both levels from the inbox, and is published"() {
    const page = await visit("compliance", "#/reviews");
    assert.deepEqual(await names(page, "Waiting for you"), ["Salt on roads"]);
    assert.equal((await names(page, "Other contributions")).length, 4);
    await inspect(page, "reviews");
    await page.getByRole("link", { name: "Salt on roads" }).press("Enter");
    await page.getByLabel("Comment").focus();
    await inspect(page, "reviews-contribution");
    await page.keyboard.type("Sound.");
    await page.keyboard.press("Tab");
    await page.keyboard.press("Enter");
    await part(page, "History").getByText("Sound.").waitFor();
    assert.equal(await page.locator("main button").count(), 0);

    const last = await open("scorer", await named("Salt on roads"));
    await decide(last, "Approve", "");
    const admin = await visit("admin", "#/reviews");
    assert.match(await part(admin, "Waiting for you").textContent(), /Salt on roads.*To publish/);
    await page.reload();
    await part(page, "History").waitFor();
    assert.equal(await button(page, "Publish").count(), 0);
    await button(last, "Publish").click();
    await last.getByText("Live", { exact: true }).waitFor();
    assert.equal((await named("Salt on roads")).Status, "Live");
  },

  async "changes and a rejection need a reason, and the history keeps each round"() {
    const made = await submit({ name: "Tides" });
    const page = await open("participant", made);
    await button(page, "Request changes").click();
    assert.match(await page.getByRole("alert").textContent(), /reason/);
    await page.getByLabel("Comment").fill("And the");
    await page.reload();
    assert.equal(await page.getByLabel("Comment").inputValue(), "And the");
    await decide(page, "Request changes", "And the sun?");
    await edit(made, "The sun does not matter.", { status: "Submitted" });
    await page.reload();
    assert.equal(await page.getByLabel("Comment").inputValue(), "");
    await decide(page, "Reject", "It does.");
    assert.match(await part(page, "Round 1").textContent(), /Revision 1.*Check.*Changes requested.*And the sun\?/);
    assert.match(await part(page, "Round 2").textContent(), /Revision 2.*Rejected.*demo-participant.*It does\./);
    assert.equal((await named("Tides")).Status, "Rejected");
    await inspect(page, "reviews-history");
  },

  async "a round that was not seen is not approved, and the comment is kept"() {
    const made = await submit({ name: "Currents" }, ["participant", "compliance"]);
    const page = await open("participant", made);
    await decide(await open("compliance", made), "Request changes", "Too short.");
    await edit(made, "Wind drives the surface.", { status: "Submitted" });
    await page.getByLabel("Comment").fill("Fine by me.");
    await button(page, "Approve").click();
    assert.match(await page.getByRole("alert").textContent(), /has changed since you opened it/);
    assert.ok((await named("Currents")).Reviews.every(({ Status }) => Status !== "Approved"));
    await button(page, "Show it as it is now").click();
    await page.getByText("Wind drives the surface.").waitFor();
    await button(page, "Approve").click();
    await part(page, "Round 2").getByText("Fine by me.").waitFor();
  },

  async "the submitted revision is shown, and not a later edit"() {
    const made = await submit({ name: "Waves" }, ["participant", "compliance"]);
    await decide(await open("compliance", made), "Request changes", "Say more.");
    await edit(made, "Not submitted yet.");
    const shown = await part(await open("participant", made), "Content").textContent();
    assert.match(shown, /The moon pulls the sea\./);
    assert.doesNotMatch(shown, /Not submitted yet|The latest/);
    assert.match(await part(await open("scorer", made), "Content").textContent(), /The moon.*The latest is 2/);
  },

  async "a reviewer decides and publishes what was submitted, while the author edits"() {
    const made = await submit({ name: "Swell" });
    await edit(made, "Not submitted yet.");
    const page = await open("participant", made);
    await decide(page, "Approve", "");
    await button(page, "Publish").click();
    await page.getByText("Live", { exact: true }).waitFor();
    assert.equal((await named("Swell")).PublishedRevision, 1);
  },

  async "a stale page does not approve the next level"() {
    const made = await submit({ name: "Eddies" }, ["participant"], ["School", "Board"]);
    const [fresh, stale] = [await open("participant", made), await open("participant", made)];
    await button(fresh, "Approve").click();
    await part(fresh, "History").getByText("Approved").waitFor();
    await button(stale, "Approve").click();
    assert.match(await stale.getByRole("alert").textContent(), /Level 1 is not open/);
    assert.equal((await named("Eddies")).Status, "Submitted");
  },

  async "a contribution is shown under its account's name, whatever name it gave"() {
    await submit({ name: "Signed" });
    const page = await visit("participant", "#/reviews");
    assert.match(await page.getByRole("row", { name: "Signed" }).textContent(), /Lessons · demo-scorer/);
    await page.getByRole("link", { name: "Signed" }).click();
    await page.getByText("Lessons · by demo-scorer").waitFor();
    assert.doesNotMatch(await page.locator("main").textContent(), /demo-admin/);
  },

  async "an admin restarts a round, and the contributor withdraws the one that they see"() {
    const made = await submit({ name: "Stuck" });
    const [admin, author] = [await open("admin", made), await open("scorer", made)];
    await inspect(admin, "reviews-controls");
    await button(admin, "Restart the round").click();
    await part(admin, "Round 2").getByText("Waiting").waitFor();
    assert.equal(await button(author, "Restart the round").count(), 0);
    await button(author, "Withdraw").click();
    await button(author, "Show it as it is now").click();
    await part(author, "Round 2").waitFor();
    await button(author, "Withdraw").click();
    await part(author, "This round").waitFor({ state: "detached" });
    assert.equal((await named("Stuck")).Status, "Draft");
  },

  async "markup stays text, and only a web address is a link"() {
    const urls = { artifactUrl: "https://example.org/a", previewUrl: "javascript:alert(3)" };
    const made = await submit({ name: MARKUP, mimeType: "text/html", body: `<b>Bold</b>${MARKUP}`, ...urls });
    const page = await open("participant", made);
    await decide(page, "Reject", MARKUP);
    assert.equal(await page.locator("h1").textContent(), MARKUP);
    assert.equal(await page.locator("main b").textContent(), "Bold");
    assert.equal(await page.locator("main :is(img, script)").count(), 0);
    assert.deepEqual(await names(page, "Content"), [urls.artifactUrl]);
    await page.getByText(urls.previewUrl).waitFor();
    await inspect(page, "reviews-markup");
  },

  async "a participant moderates scores beside the answer and the rubric"() {
    const made = await find("ResultID eq 1385113301");
    const page = await open("participant", made);
    assert.match(await part(page, "Question").textContent(), /transfer/);
    assert.match(await part(page, "Answer").textContent(), /The debit and the credit/);
    assert.match(await part(page, "Scores").textContent(), /Isolation1 \/ 2.*a race.*Total5 \/ 6Isolation is named/);
    await inspect(page, "reviews-moderation");
    await decide(page, "Approve", "");
    assert.equal(await button(page, "Publish").count(), 0);
    assert.equal((await call("admin", "GET", "odata/Results(1385113301)")).TotalScore, 5);
  },

  async "a score that someone else mends is shown with the verdict that sent it back"() {
    const task = `odata/ScoringTasks(QuestionID=${(await find("ResultID eq 1385113301")).QuestionID},ResultID=1385113301)`;
    await call("admin", "PATCH", task, { Status: 1 });
    await call("scorer", "PATCH", task, { Status: 2 });
    const inReview = () => find("ResultID eq 1385113301 and Status eq 'Submitted'");
    const first = await inReview();
    const review = { contributionId: first.Identifier, status: "RequestChanges", requestChanges: "Too kind." };
    await post("participant", "contribution/update", { review: { ...review, reviewerName: "The Dean" } });
    const desk = await visit("scorer", `#/marking/${first.QuestionID}/${first.ResultID}`);
    await desk.getByText("demo-participant: Too kind.").waitFor();

    await call("admin", "PATCH", task, { Status: 2 });
    const page = await open("participant", await inReview());
    assert.match(await part(page, "Sent back before").textContent(), /Changes requested.*demo-participant.*Too kind\./);
    await (await open("participant", first)).getByText("Closed", { exact: true }).waitFor();
  },

  async "a reporter only reads, a page at a time"() {
    for (let number = 0; number < 20; number++) await submit({ name: `Lesson ${number}` });
    const page = await visit("reporter", "#/reviews");
    assert.equal(await part(page, "Waiting for you").count(), 0);
    const links = part(page, "Contributions").getByRole("link");
    const addresses = () => links.evaluateAll((found) => found.map(({ href }) => href));
    const first = await addresses();
    await button(page, "Next").click();
    await page.getByText(/^21 to/).waitFor();
    const all = new Set([...first, ...(await addresses())]);
    assert.equal(all.size, await call("admin", "GET", "odata/Contributions/$count"));
    await page.getByLabel("Status").selectOption("Draft");
    await settled(page);
    assert.deepEqual(await names(page, "Contributions"), ["Stuck", "Morning dew"]);
    for (const made of [await named("Two tides a day"), await find("ResultID eq 1385113301")]) {
      const one = await open("reporter", made);
      await part(one, "Round 1").waitFor();
      assert.equal(await one.locator("main :is(button, [role=alert])").count(), 0);
    }
  },

  async "a contribution that is not the user's to see is an error"() {
    const page = await open("compliance", await submit({ name: "Private" }));
    await page.getByRole("alert").waitFor();
    assert.doesNotMatch(await page.locator("main").textContent(), /Private/);
  },
});
