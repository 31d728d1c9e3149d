import fs from "node:fs";
import { expect, test } from "vitest";
import { creation, deletion, renaming } from "../../support/folders.js";
import { needs } from "../../support/system.js";
import { ok, refused, workspace } from "../../support/workspace.js";

const [COMPOSED, DECOMPOSED] = ["caf\u00e9", "cafe\u0301"];
const edit = (name) => `--- a/${name}\n+++ b/${name}\n@@\n-old\n+new\n`;

/** A workspace with the file `onDisk`, on a system that tells it from `written`. */
function withFile(onDisk, written) {
  const w = workspace({ [onDisk]: "old\n" });
  needs(!fs.existsSync(w.at(written)), "a file system that tells Unicode's forms apart");
  return w;
}

const PAIRS = [
  [`${DECOMPOSED}.md`, `${COMPOSED}.md`],
  ["文档/API说明.md", "文档/API 说明.md"],
  ["my notes/9.41\u202fAM.txt", "mynotes/9.41 AM.txt"],
  [`${COMPOSED}/${DECOMPOSED}/x`, `${DECOMPOSED}/${COMPOSED}/x`],
];

test.each(PAIRS)("%s is offered for %s", async (onDisk, written) => {
  for (const args of [{ patch: edit(written) }, { patch: edit("x"), file_path: written }]) {
    const w = withFile(onDisk, written);
    const { offer } = await refused(w.applyPatch(args), "missing_file");
    await ok(w.applyPatch({ preview_id: offer.preview_id }));
    expect(w.tree()).toEqual({ [onDisk]: "new\n" });
  }
});

test.each(PAIRS)("beside %s, %s is made only by a patch that takes the other away", async (onDisk, written) => {
  const w = withFile(onDisk, written);
  await refused(w.applyPatch({ patch: creation(written), guess: true }), "file_exists");
  await ok(w.applyPatch({ patch: creation(written) + deletion(onDisk), dry_run: true }));
  await ok(w.applyPatch({ patch: renaming(onDisk, written) }));
  expect(w.tree()).toEqual({ [written]: "old\n" });
});

test("a new file is offered for the folder that is there", async () => {
  const w = workspace({ "my notes/a": "old\n" });
  const { offer } = await refused(w.applyPatch({ patch: creation("mynotes/b") }), "file_exists");
  await ok(w.applyPatch({ preview_id: offer.preview_id }));
  expect(w.tree()).toEqual({ "my notes/a": "old\n", "my notes/b": "new\n" });
});

test("nothing is offered between two look-alikes, or for a protected one", async () => {
  const w = workspace({ "a b c": "old\n", "a bc": "old\n", "the key": "old\n" }, { protect: ["the key"] });
  for (const name of ["abc", "thekey"]) await refused(w.applyPatch({ patch: edit(name), guess: true }), "missing_file");
});
