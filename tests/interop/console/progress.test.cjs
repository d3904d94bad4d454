const assert = require("node:assert/strict");
const { call, inspect, run, settled, visit } = require("./harness.cjs");

const HOSTILE = "<img src=x onerror=alert(1)>";
const part = (page, name) => page.getByRole("region", { name, exact: true });
const bar = (page, card, name) => part(page, card).getByRole("listitem").filter({ hasText: name });
const bins = (page, name) =>
  part(page, name)
    .getByRole("img")
    .evaluateAll((columns) => columns.map((column) => column.ariaLabel));

async function choose(page, label) {
  await page.getByLabel("Assessment", { exact: true }).selectOption({ label });
  await settled(page);
}

run({
  async "each role's bars agree with counts of the tasks, those in no group too"() {
    for (const role of ["scorer", "reporter"]) {
      const page = await visit(role, "#/progress");
      await inspect(page, "progress");
      const { Name } = await call(role, "GET", "odata/Assessments(4810273365101)");
      for (const [card, name, filter] of [
        ["By group", "No group", "Group eq null"],
        ["By group", "Biology Year 1", "Group/ID eq 102"],
        ["By assessment", Name, "Assessment/ID eq 4810273365101"],
      ]) {
        const expected = [];
        for (const [status, word] of ["unscored", "locked", "saved", "scored"].entries()) {
          const count = await call(role, "GET", `odata/ScoringTasks/$count?$filter=${filter} and Status eq ${status}`);
          expected.unshift(`${count} ${word}`);
        }
        assert.deepEqual(await bar(page, card, name).locator(".tally-key").allTextContents(), expected);
      }
      assert.deepEqual(await bins(page, "Site of aerobic respiration"), ["Score 0: 20", "Score 1: 34"]);
    }
  },

  async "a histogram leaves out what is not scored yet, and puts a wide scale into ranges"() {
    const { ID: AssessmentID } = await call("admin", "POST", "odata/Assessments", { Name: "Wide" });
    const { ID: QuestionID } = await call("admin", "POST", "odata/Questions", { Description: HOSTILE, MaxScore: 100 });
    for (const ActualScore of [0, 9, 10, 100, undefined]) {
      await call("admin", "POST", "odata/Results", { AssessmentID, Answers: [{ QuestionID, ActualScore }] });
    }
    const page = await visit("admin", "#/progress");
    await choose(page, "Wide");
    const all = await bins(page, HOSTILE);
    assert.deepEqual(
      [all.length, all[0], all[1], all[10]],
      [11, "Score 0 to 9: 2", "Score 10 to 19: 1", "Score 100: 1"],
    );
    assert.match(await part(page, HOSTILE).textContent(), /4 scored, mean 29.8 out of 100/);
    assert.match(await bar(page, "By group", "No group").textContent(), /0% of 1 scored/);
    await inspect(page, "progress-wide");
  },

  async "many groups come a page at a time"() {
    const lines = Array.from({ length: 13 }, (_, place) => `p${place},Set ${place + 10},Because.`);
    await call("admin", "POST", "rest/intake?assessment=Many&max-score=2", ["Name,Group,Why?", ...lines].join("\n"));
    const page = await visit("admin", "#/progress");
    await choose(page, "Many");
    await part(page, "Why?").getByText("No answer has a final score yet.").waitFor();
    const groups = part(page, "By group");
    await groups.getByRole("button", { name: "Next" }).press("Enter");
    await groups.getByText("11 to 13 of 13").waitFor();
    assert.deepEqual(await groups.locator("h3").allTextContents(), ["Set 20", "Set 21", "Set 22"]);
  },

  async "a failure can be tried again, and an assessment with no tasks says so"() {
    await call("admin", "POST", "odata/Assessments", { Name: "Unsat" });
    const page = await visit("admin", "#/progress");
    await page.context().setOffline(true);
    await choose(page, "Unsat");
    assert.equal(await page.getByRole("alert").count(), 3);
    await page.context().setOffline(false);
    await part(page, "By group").getByRole("button", { name: "Try again" }).click();
    await part(page, "By group").getByText("There are no tasks yet.").waitFor();
  },
});
