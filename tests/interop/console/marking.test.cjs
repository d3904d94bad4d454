const assert = require("node:assert/strict");
const { call, inspect, run, settled, visit } = require("./harness.cjs");

const ESSAY = 55480852159602;
const HOSTILE = '<img src=x onerror="alert(1)"><script>alert(2)</script>';

const button = (page, name) => page.getByRole("button", { name, exact: true });
const scores = (page) => page.getByRole("spinbutton");
const link = ({ QuestionID, ResultID }) => `#/marking/${QuestionID}/${ResultID}`;
const path = ({ QuestionID, ResultID }) => `odata/ScoringTasks(QuestionID=${QuestionID},ResultID=${ResultID})`;
const stored = (task) => call("admin", "GET", `${path(task)}?$expand=Answer,ScoringResult($expand=DimensionScores)`);

async function newTask(Text, result = {}, QuestionID = ESSAY) {
  const attempt = { AssessmentID: 4810273365101, Answers: [{ QuestionID, Text }], ...result };
  return { QuestionID, ResultID: (await call("admin", "POST", "odata/Results", attempt)).ID };
}

async function give(page, score, comment) {
  for (const input of await scores(page).all()) await input.fill(String(score));
  await page.getByLabel("Overall comment").fill(comment);
}

run({
  async "a newcomer who presses Start marking gets an essay"() {
    const page = await visit("scorer");
    await button(page, "Start marking").click();
    await scores(page).first().waitFor();
    await settled(page);
    assert.match(page.url(), new RegExp(`#/marking/${ESSAY}/`));
    const words = (await page.locator(".answer .prose").textContent()).split(/\s+/);
    assert.ok(words.length >= 40, words.join(" "));
  },

  async "a task is done from the keyboard, and the next is claimed"() {
    const page = await visit("scorer");
    await inspect(page, "marking-queue");
    await page.getByLabel("Question").selectOption(`QuestionID eq ${ESSAY}`);
    await button(page, "Start marking").press("Enter");
    await scores(page).first().waitFor();
    const first = page.url();
    const task = { QuestionID: ESSAY, ResultID: first.split("/").pop() };
    for (const typed of ["2", "The stages are all there."]) {
      await page.keyboard.type(typed);
      await page.keyboard.press("Tab");
    }
    await page.keyboard.type("1\n2\nWell argued. Say where each stage happens.");
    assert.match(await page.getByLabel("Total").textContent(), /^5 \//);
    await inspect(page, "marking");
    await page.keyboard.press("Control+Enter");
    await page.waitForURL((url) => url.href !== first);
    const {
      Status,
      Answer,
      ScoringResult: [mark],
    } = await stored(task);
    assert.deepEqual(
      [Status, Answer[0].ActualScore, mark.DimensionScores.map(({ Score }) => Score)],
      [3, 5, [2, 1, 2]],
    );
    assert.equal(mark.DimensionScores[0].Comment, "The stages are all there.");
    assert.equal((await stored({ QuestionID: ESSAY, ResultID: page.url().split("/").pop() })).Status, 1);
  },

  async "an admin's correction stands until the marker changes a score"() {
    const task = await newTask("Light splits water.");
    const finalised = async (change) => {
      const page = await visit("scorer", link(task));
      await change(page);
      await button(page, "Score and stop").click();
      await button(page, "Start marking").waitFor();
      return (await stored(task)).Answer[0].ActualScore;
    };
    assert.equal(await finalised((page) => give(page, 1, "Brief.")), 3);
    const answer = `odata/Answers(QuestionID=${ESSAY},ResultID=${task.ResultID},BlockNumber=1,Occurrence=1)`;
    await call("admin", "PATCH", answer, { ActualScore: 8 });
    assert.equal(await finalised((page) => page.getByLabel("Overall comment").fill("Brief, and right.")), 8);
    assert.equal(await finalised((page) => give(page, 2, "Right.")), 6);
  },

  async "two markers see both versions, and the one chosen reaches the result"() {
    const task = await newTask("Light splits water.");
    const [mine, theirs] = [await visit("scorer", link(task)), await visit("admin", link(task))];
    await give(mine, 1, "Too brief.");
    await give(theirs, 2, "Good enough.");
    await button(theirs, "Score and stop").click();
    await button(theirs, "Start marking").waitFor();
    await button(mine, "Score and stop").click();
    const dialog = mine.getByRole("dialog");
    assert.match(await dialog.textContent(), /demo-admin.*Too brief\..*Good enough\./s);
    await mine.keyboard.press("Escape");
    await inspect(mine, "marking-after-conflict");
    assert.equal((await stored(task)).Answer[0].ActualScore, 6);

    await mine.reload();
    assert.equal(await mine.getByLabel("Overall comment").inputValue(), "Too brief.");
    await button(mine, "Score and stop").click();
    await dialog.waitFor();
    if (process.env.SCREENSHOTS)
      await mine.screenshot({ path: `${process.env.SCREENSHOTS}/marking-conflict.png`, caret: "initial" });
    await button(mine, "Save mine").click();
    await button(mine, "Start marking").waitFor();
    const { Answer, ScoringResult } = await stored(task);
    assert.deepEqual([Answer[0].ActualScore, ScoringResult[0].Comments], [3, "Too brief."]);
  },

  async "taking theirs saves nothing"() {
    const task = await newTask("Chlorophyll is green.");
    const [mine, theirs] = [await visit("scorer", link(task)), await visit("admin", link(task))];
    await give(mine, 1, "Mine.");
    await give(theirs, 2, "Theirs.");
    await theirs.keyboard.press("Control+s");
    await theirs.getByText("The draft is saved.").waitFor();
    await button(mine, "Score and next").click();
    await button(mine, "Take theirs").click();
    await settled(mine);
    assert.equal(await mine.getByLabel("Overall comment").inputValue(), "Theirs.");
    assert.deepEqual([(await stored(task)).Status, (await stored(task)).ScoringResult[0].Score], [0, 6]);
  },

  async "typed text survives a failed network and a reload, and a lost reply scores once"() {
    const task = await newTask("Plants make sugar.");
    const page = await visit("scorer", link(task));
    await give(page, 1, "Say how.");
    await page.context().setOffline(true);
    await button(page, "Score and stop").click();
    assert.match(await page.getByRole("alert").textContent(), /could not be reached/);
    await page.context().setOffline(false);
    await page.reload();
    assert.equal(await page.getByLabel("Overall comment").inputValue(), "Say how.");
    await page.route("**/$batch", (route) => route.fetch().then(() => route.abort()), { times: 1 });
    await button(page, "Score and stop").click();
    await page.getByRole("alert").waitFor();
    await button(page, "Score and stop").click();
    await button(page, "Start marking").waitFor();
    const logs = await call("admin", "GET", `odata/AnswerAuditLogs?$filter=ResultID eq ${task.ResultID}`);
    assert.deepEqual(
      logs.value.map(({ ActualScoreNew }) => ActualScoreNew),
      [3],
    );
  },

  async "a score out of range or missing is not sent"() {
    const task = await newTask("No idea.");
    const page = await visit("scorer", link(task));
    await scores(page).first().fill("99");
    await button(page, "Save draft").click();
    await scores(page).first().fill("1");
    await button(page, "Score and stop").click();
    await settled(page);
    assert.deepEqual(
      [(await stored(task)).Status, (await stored(task)).ScoringResult[0].DimensionScores[0].Score],
      [0, null],
    );
  },

  async "an answer, a name, a comment and annotations that hold scripts are only shown"() {
    const Rubric = [{ MaxScore: 2, Dimensions: [{ Name: HOSTILE, MaxScore: 2 }] }];
    const question = await call("admin", "POST", "odata/Questions", { Description: HOSTILE, Rubric });
    const task = await newTask(HOSTILE, { ParticipantName: HOSTILE }, question.ID);
    const {
      value: [mark],
    } = await call("admin", "GET", `${path(task)}/ScoringResult`);
    const key = `QuestionID=${question.ID},RubricID=${mark.RubricID},ResultID=${task.ResultID}`;
    const Annotated = `<mark onclick="alert(3)">Good</mark>${HOSTILE}<a href="javascript:alert(4)">link</a>`;
    await call("admin", "PATCH", `odata/ScoringResults(${key})`, { Annotated, Comments: HOSTILE }, { "If-Match": "*" });
    const answer = `odata/Answers(QuestionID=${question.ID},ResultID=${task.ResultID},BlockNumber=1,Occurrence=1)/$value`;
    for (const type of ["text/html", "image/svg+xml"]) {
      await call("admin", "PUT", answer, HOSTILE, { "Content-Type": type });
      const page = await visit("scorer", link(task));
      assert.equal(await page.locator(".answer").textContent(), HOSTILE);
      assert.equal(await page.locator("main mark").textContent(), "Good");
      assert.equal(await page.locator("main :is(img, script, a, [onclick])").count(), 0);
      assert.ok((await page.locator("main header").textContent()).includes(`· ${HOSTILE} ·`));
    }
  },

  async "a picture is shown, and a rubric can hide the name"() {
    const task = { QuestionID: 55480852159604, ResultID: 1385113457 };
    const { RubricID } = await call("admin", "GET", `odata/Questions(${task.QuestionID})`);
    const { ParticipantName } = await call("admin", "GET", `odata/Results(${task.ResultID})`);
    for (const ShowParticipant of ["1", "false", "No", "0"]) {
      await call("admin", "PATCH", `odata/Rubrics(${RubricID})`, { ShowParticipant });
      const page = await visit("scorer", link(task));
      assert.ok(await page.locator(".answer img").evaluate((image) => image.naturalWidth));
      assert.equal((await page.content()).includes(ParticipantName), ShowParticipant === "1");
      await inspect(page, "marking-picture");
    }
  },

  async "a moderated task is sent for review"() {
    const task = { QuestionID: 61937405528713, ResultID: 1385113302 };
    const page = await visit("scorer", link(task));
    await give(page, 1, "");
    await button(page, "Send and stop").click();
    await button(page, "Start marking").waitFor();
    const { Status, Answer } = await stored(task);
    assert.deepEqual([Status, Answer[0].ActualScore], [2, 0]);
  },

  async "each role is offered its own screens, and signing out ends the session"() {
    const page = await visit("participant", "#/marking");
    assert.deepEqual(await page.locator("nav a").allTextContents(), ["Challenges", "Reviews", "Files", "Query"]);
    await page.getByText("not for your role").waitFor();
    await page.setViewportSize({ width: 375, height: 740 });
    const [brand, leave] = [await page.locator(".brand").boundingBox(), await button(page, "Sign out").boundingBox()];
    assert.ok(leave.y < brand.y + brand.height, "the account is beside the brand on a phone");
    await button(page, "Sign out").click();
    await page.getByLabel("Name").fill("demo-participant");
    await page.getByLabel("Password").fill("wrong");
    await button(page, "Sign in").click();
    await page.getByRole("alert").waitFor();
    await inspect(page, "sign-in");
  },
});
