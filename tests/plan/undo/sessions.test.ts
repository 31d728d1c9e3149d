/** One session's changes are shown and taken back without anyone else's. */

import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { creation, edit, numbered } from "../../support/folders.js";
import { shell } from "../../support/processes.js";
import { ok, refused, warningsOf, workspace } from "../../support/workspace.js";

const TEXT = numbered(60);
const [ONE, TWO] = [
  { session: "first-run", client: "planner" },
  { session: "second-run", client: "coder" },
];
const apply = async (w, who, patch) => (await ok(w.applyPatch({ patch }, who))).change_id;
const addedIn = ({ diff }) => diff.match(/^\+\w.*/gm);

async function interleaved() {
  const w = workspace({ a: TEXT, b: TEXT });
  const since = await apply(w, ONE, edit("a", 10, "ten"));
  await apply(w, TWO, edit("a", 30, "thirty") + edit("b", 5, "five"));
  await apply(w, ONE, edit("a", 50, "fifty"));
  return { w, since };
}

test("since names the work of others that it takes back, and mine leaves that alone", async () => {
  const { w, since } = await interleaved();
  const { warnings } = await ok(w.revertPatch({ since, dry_run: true }, ONE));
  expect(warnings).toEqual([
    { kind: "others", message: expect.stringContaining("coder (session second-run) in a, b") },
  ]);
  expect(addedIn(await ok(w.patchHistory({ since, mine: true }, ONE)))).toEqual(["+ten", "+fifty"]);
  await refused(w.revertPatch({ change_id: since, mine: true }, ONE), "bad_argument");
  expect(warningsOf(await ok(w.revertPatch({ since, mine: true }, ONE)))).toEqual([]);
  expect(w.tree()).toEqual({ a: TEXT.replace("line 30", "thirty"), b: TEXT.replace("line 5", "five") });
});

test("a session is named by its start or its end, as long as only one has that", async () => {
  const { w } = await interleaved();
  const shown = await ok(w.patchHistory({ session: "fir" }));
  expect([addedIn(shown), shown.history.length, warningsOf(shown)]).toEqual([["+ten", "+fifty"], 2, []]);
  for (const session of ["run", "fi", "third"]) await refused(w.patchHistory({ session }), "unknown_id");
  await apply(w, { session: "run" }, creation("c"));
  expect(addedIn(await ok(w.patchHistory({ session: "run" })))).toEqual(["+new"]);
});

test("the diff holds someone else's edit only where that cannot be told apart, and then says so", async () => {
  const { w } = await interleaved();
  w.write("a", w.read("a").replace("ten", "by hand"));
  await apply(w, ONE, edit("a", 40, "forty"));
  const shown = await ok(w.patchHistory({ session: ONE.session }));
  expect([addedIn(shown), warningsOf(shown)]).toEqual([["+by hand", "+forty", "+fifty"], ["history"]]);
});

test("what another has undone is not undone again, and what the session undid comes back", async () => {
  const w = workspace({ a: TEXT });
  const theirs = await apply(w, TWO, edit("a", 30, "thirty"));
  const own = await apply(w, ONE, edit("a", 10, "ten"));
  await ok(w.revertPatch({ change_id: theirs }, ONE));
  await ok(w.revertPatch({ change_id: own }, TWO));
  await apply(w, TWO, edit("a", 10, "ten"));
  await ok(w.revertPatch({ session: ONE.session }));
  expect(w.read("a")).toBe(TEXT.replace("line 10", "ten").replace("line 30", "thirty"));
});

test("what a session tried and took back is not in the way of those who edited there afterwards", async () => {
  const w = workspace({ a: TEXT });
  const tried = await apply(w, ONE, edit("a", 10, "ten") + creation("scratch"));
  await ok(w.revertPatch({ change_id: tried }, ONE));
  await apply(w, TWO, edit("a", 10, "theirs") + creation("scratch", "theirs"));
  await apply(w, ONE, edit("a", 30, "thirty"));
  const shown = await ok(w.patchHistory({ session: ONE.session }));
  expect([addedIn(shown), warningsOf(shown)]).toEqual([["+thirty"], []]);
  await ok(w.revertPatch({ session: ONE.session }));
  expect(w.tree()).toEqual({ a: TEXT.replace("line 10", "theirs"), scratch: "theirs\n" });
  expect((await ok(w.patchHistory({ session: ONE.session }))).history.map(({ reverted }) => reverted)).toEqual([
    true,
    true,
    true,
  ]);
});

test("an outside edit is undone only by its id", async () => {
  const w = workspace({ a: TEXT });
  const since = await apply(w, ONE, edit("a", 10, "ten"));
  const change_id = await apply(w, ONE, edit("a", 30, "by hand"));
  const record = path.join(w.stateDir, "history", `${change_id}.change`);
  const stored = fs.readFileSync(record, "latin1").replace('"apply_patch"', '"outside"');
  fs.writeFileSync(record, stored.replace(`"session":"${ONE.session}",`, ""), "latin1");

  await ok(w.revertPatch({ since }, ONE));
  expect([shell(w, ["undo"]).status, w.read("a")]).toEqual([1, TEXT.replace("line 30", "by hand")]);
  expect((await ok(w.revertPatch({ since }, ONE))).warnings[0].message).toContain(change_id);
  await ok(w.revertPatch({ change_id }));
  expect(w.read("a")).toBe(TEXT);
});

test("an undo or a diff that reaches past what was pruned says so, in that project and session alone", async () => {
  const w = workspace({ a: TEXT }, { historySize: 1 });
  await apply(w, ONE, edit("a", 10, "ten"));
  const kept = await apply(w, ONE, edit("a", 30, "thirty"));
  const warningsFor = async (args, who) => [
    warningsOf(await ok(w.patchHistory(args, who))),
    warningsOf(await ok(w.revertPatch({ ...args, dry_run: true }, who))),
  ];
  expect(await warningsFor({ since: "1h" }, ONE)).toEqual([["history"], ["history"]]);
  expect(await warningsFor({ session: ONE.session }, TWO)).toEqual([["history"], ["history"]]);
  expect(await warningsFor({ since: kept }, ONE)).toEqual([[], []]);
  expect(await warningsFor({ since: "1h", mine: true }, TWO)).toEqual([[], []]);
  expect(warningsOf(await ok(workspace({}, { stateDir: w.stateDir }).patchHistory({ since: "1h" })))).toEqual([]);
});
