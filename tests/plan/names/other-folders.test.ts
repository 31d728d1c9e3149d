// Distributions' patches are made beside the unpacked release, and applied inside it.
import { expect, test } from "vitest";
import { ok, refused, workspace } from "../../support/workspace.js";

const edit = (source, target) => `--- ${source}\n+++ ${target}\n@@ -1 +1 @@\n-old\n+new\n`;
const FILES = { "x.c": "old\n", "x.c.orig": "old\n", "lib/y.c": "old\n" };

test.each([
  [edit("oven-1.4/x.c.fix-heat", "oven-1.4/x.c"), ["x.c"]],
  [edit("oven/x.c.orig", "oven.mod/x.c"), ["x.c"]],
  [edit("oven-2.0/x.c.orig", "oven-2.0/x.c") + edit("oven-1.4/lib/y.c.orig", "oven-1.4/lib/y.c"), ["x.c", "lib/y.c"]],
  [edit("a/x.c", "b/x.c") + edit("oven-1.4/lib/y.c", "oven-1.4/lib/y.c"), ["x.c", "lib/y.c"]],
])("%j is offered for %j", async (patch, edited) => {
  const w = workspace(FILES);
  const { offer } = await refused(w.applyPatch({ patch }), "missing_file");
  await ok(w.applyPatch({ preview_id: offer.preview_id }));
  expect(w.tree()).toEqual({ ...FILES, ...Object.fromEntries(edited.map((name) => [name, "new\n"])) });
});

test("the guess names the file that exists", async () => {
  const patch = edit("oven-1.4/x.c.fix-heat", "oven-1.4/x.c");
  const { offer } = await refused(workspace(FILES).applyPatch({ patch }), "missing_file");
  expect(offer.guesses).toEqual([expect.stringMatching(/oven-1\.4\/x\.c is taken as x\.c\.$/)]);
});

test("folders that are no releases, or that are here, are not taken off section by section", async () => {
  const w = workspace({ ...FILES, "oven-1.4/other": "" });
  for (const folder of ["web", "oven-1.4"]) {
    const patch = edit("x.c", "x.c") + edit(`${folder}/lib/y.c`, `${folder}/lib/y.c`);
    await refused(w.applyPatch({ patch, guess: true }), "missing_file");
  }
});
