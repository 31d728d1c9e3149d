/** Force and hunks on random texts. The lines come from few words, so that a diff has many ways to pair them. */

import fc from "fast-check";
import { expect, test } from "vitest";
import { diffText, formatPatch } from "../../../src/index.js";
import { creation, renaming } from "../../support/folders.js";
import { runs } from "../../support/seeds.js";
import { ok, warningsOf, workspace } from "../../support/workspace.js";

const line = fc.oneof(
  fc.constantFrom("", "}", "a", "  b"),
  fc.nat(99).map((number) => `line ${number}`),
);
const lines = fc.array(line, { minLength: 30, maxLength: 70 });
const splices = fc.array(fc.tuple(fc.nat(70), fc.nat(3), fc.array(line, { maxLength: 3 })), {
  minLength: 1,
  maxLength: 5,
});
const edits = fc.record({ splices, endsInNewline: fc.boolean() });

const spliced = (before, { splices }) =>
  splices.reduce((all, [at, count, added]) => all.toSpliced(at, count, ...added), before);
const textOf = (all, { endsInNewline }) => `${all.join("\n")}${endsInNewline ? "\n" : ""}`;

async function changed(before, after) {
  fc.pre(before !== after);
  const w = workspace({ a: before });
  const patch = formatPatch(diffText(before, after, { name: "a" }));
  const { change_id } = await ok(w.applyPatch({ patch, strict: true }));
  expect(w.read("a")).toBe(after);
  return { w, change_id };
}

test("hunks that are undone one by one, in any order, come to the whole undo, and come again", async () => {
  const order = fc.shuffledSubarray([1, 2, 3, 4, 5, 6, 7, 8], { minLength: 8 });
  const property = fc.asyncProperty(lines, edits, order, async (old, edit, numbers) => {
    const [before, after] = [`${old.join("\n")}\n`, textOf(spliced(old, edit), edit)];
    const { w, change_id } = await changed(before, after);
    const count = (await ok(w.patchHistory({ change_id }))).diff.match(/^@@ /gm).length;
    fc.pre(count <= numbers.length);
    const undos = [];
    for (const number of numbers.filter((each) => each <= count))
      undos.push((await ok(w.revertPatch({ change_id, hunks: [number] }))).change_id);
    expect([w.read("a"), (await ok(w.patchHistory({ change_id }))).history[0].reverted]).toEqual([before, true]);
    await ok(w.revertPatch({ since: undos[0] }));
    expect(w.read("a")).toBe(after);
  });
  await fc.assert(property, runs(40));
});

test("force takes a change of whole files back, whatever became of them, and is undone to the byte", async () => {
  const name = fc.constantFrom("a", "b", "c", "d/e");
  const step = fc.record({ kind: fc.constantFrom("delete", "edit", "rename"), from: name, to: name });
  const patchOf = (w, { kind, from, to }, mark) => {
    const text = w.tree()[from];
    if (text === undefined) return creation(from, mark);
    if (kind === "delete") return `--- a/${from}\n+++ /dev/null\n@@ -1 +0,0 @@\n-${text}`;
    return kind === "rename" ? renaming(from, to) : `--- a/${from}\n+++ b/${from}\n@@ -1 +1 @@\n-${text}+${mark}\n`;
  };
  const steps = fc.array(step, { minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(steps, steps, async (own, others) => {
    const w = workspace({ a: "a\n", b: "b\n" });
    const run = async (session, all) => {
      const results = [];
      for (const [i, each] of all.entries())
        results.push(await w.applyPatch({ patch: patchOf(w, each, `${session} ${i}`) }, { session }));
      return results.some(({ change_id }) => change_id);
    };
    fc.pre(await run("own", own));
    await run("other", others);
    const edited = w.tree();

    const forced = await ok(w.revertPatch({ session: "own", force: true }));
    const texts = Object.values(w.tree());
    expect(texts.filter((text) => String(text).startsWith("own"))).toEqual([]);
    const isLost = (text) => String(text).startsWith("other") && !texts.includes(text);
    if (Object.values(edited).some(isLost)) expect(warningsOf(forced)).toContain("overwritten");
    if (forced.change_id) await ok(w.revertPatch({ change_id: forced.change_id }));
    expect(w.tree()).toEqual(edited);
  });
  await fc.assert(property, runs(40));
});

test("force always gets through, loses no line without a word, and is undone to the byte", async () => {
  const property = fc.asyncProperty(lines, edits, edits, async (old, edit, later) => {
    const middle = spliced(old, edit);
    const { w, change_id } = await changed(`${old.join("\n")}\n`, textOf(middle, edit));
    const marked = {
      splices: later.splices.map(([at, count, added], i) => [at, count, added.map((_, j) => `mine ${i}.${j};`)]),
    };
    const edited = textOf(spliced(middle, marked), later);
    w.write("a", edited);

    const forced = await w.revertPatch({ change_id, force: true });
    if (forced.cause === "already_applied") return;
    await ok(forced);
    const isLost = (text) => !w.read("a").includes(text);
    if (edited.match(/mine \S+/g)?.some(isLost)) expect(warningsOf(forced)).toContain("overwritten");
    await ok(w.revertPatch({ change_id: forced.change_id }));
    expect(w.read("a")).toBe(edited);
  });
  await fc.assert(property, runs(60));
});
