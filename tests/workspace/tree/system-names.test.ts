import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { creation, deletion, edit, folder, numbered, renaming } from "../../support/folders.js";
import { HAS_SYMLINKS, IS_CASE_BLIND } from "../../support/system.js";
import { ok, refused, workspace } from "../../support/workspace.js";

const TEXT = numbered(20);

describe.runIf(IS_CASE_BLIND)("where case does not count", () => {
  test("two spellings are one file, with one history", async () => {
    const w = workspace({ "Src/Foo.ts": TEXT });
    const { files } = await ok(w.applyPatch({ patch: edit("Src/Foo.ts", 5, "x") + edit("src/foo.ts", 15, "x") }));
    expect([files.map((file) => file.path), w.tree()]).toEqual([
      ["Src/Foo.ts"],
      { "Src/Foo.ts": TEXT.replace(/line 1?5/g, "x") },
    ]);
    expect((await ok(w.patchHistory({ file_path: "SRC/FOO.TS" }))).history).toHaveLength(1);
  });

  test("so are two spellings of a file that is new", async () => {
    const w = workspace();
    await refused(w.applyPatch({ patch: creation("New/a") + creation("new/A", "other") }), "file_exists");
    await ok(w.applyPatch({ patch: `${creation("New/a")}--- a/New/A\n+++ b/New/A\n@@\n-new\n+edited\n` }));
    expect(w.tree()).toEqual({ "New/a": "edited\n" });
  });

  test.each([
    ["a rename", renaming("name", "Name"), TEXT],
    ["a rename and an edit", renaming("name", "Name") + edit("Name", 5, "x"), TEXT.replace("line 5", "x")],
    [
      "a deletion and a creation",
      `--- a/name\n+++ /dev/null\n@@\n${TEXT.replace(/^l/gm, "-l")}${creation("Name")}`,
      "new\n",
    ],
    [
      "a creation and a deletion",
      `${creation("Name")}--- a/name\n+++ /dev/null\n@@\n${TEXT.replace(/^l/gm, "-l")}`,
      "new\n",
    ],
  ])("%s may change only the case, and is undone", async (_, patch, content) => {
    const w = workspace({ name: TEXT });
    const { change_id } = await ok(w.applyPatch({ patch }));
    expect(w.tree()).toEqual({ Name: content });
    await ok(w.revertPatch({ change_id }));
    expect(w.tree()).toEqual({ name: TEXT });
  });

  test("such a rename is not made twice, and an earlier edit is undone under the new name", async () => {
    const w = workspace({ name: TEXT });
    const { change_id } = await ok(w.applyPatch({ patch: edit("name", 5, "x") }));
    await ok(w.applyPatch({ patch: renaming("name", "Name") }));
    await refused(w.applyPatch({ patch: renaming("name", "Name") }), "already_applied");
    await ok(w.revertPatch({ change_id }));
    expect(w.tree()).toEqual({ Name: TEXT });
  });

  test("a deleted file comes back under its own name", async () => {
    const w = workspace({ README: TEXT });
    await ok(w.revertPatch({ change_id: (await ok(w.applyPatch({ patch: deletion("readme") }))).change_id }));
    expect(w.tree()).toEqual({ README: TEXT });
  });

  test("a rename of a folder's case is refused, and its hint works", async () => {
    const w = workspace({ "Utils/a": TEXT });
    const { error } = await refused(w.applyPatch({ patch: renaming("Utils/a", "utils/a") }), "unsupported");
    expect(error).toContain("case of a folder");
    for (const patch of [renaming("Utils/a", "x/a"), renaming("x/a", "utils/a")]) await ok(w.applyPatch({ patch }));
    expect(w.tree()).toEqual({ "utils/a": TEXT });
  });

  test("the root may be spelt in any case", async () => {
    const w = workspace({ a: TEXT });
    await ok(w.applyPatch({ patch: edit("a", 5, "x"), base_dir: w.root.toLowerCase() }));
    await ok(w.applyPatch({ patch: edit("a", 15, "x"), file_path: w.at("a").toUpperCase() }));
    expect(w.tree()).toEqual({ a: TEXT.replace(/line 1?5/g, "x") });
  });
});

test.skipIf(IS_CASE_BLIND)("where case counts, two spellings are two files", async () => {
  const w = workspace({ a: TEXT, A: TEXT });
  await ok(w.applyPatch({ patch: edit("a", 5, "x") + creation("b") + creation("B", "other") }));
  expect(w.tree()).toEqual({ a: TEXT.replace("line 5", "x"), A: TEXT, b: "new\n", B: "other\n" });
});

test.runIf(HAS_SYMLINKS)("a path or a glob may reach the root through a link above it", async () => {
  const [outer, link] = [folder({ "app/a": TEXT, "app/key": TEXT }), path.join(folder(), "link")];
  fs.symlinkSync(outer, link, "dir");
  const w = workspace({}, { root: path.join(outer, "app"), protect: [path.join(link, "app/k*")] });
  await ok(w.readLines({ file_path: path.join(link, "app/a") }));
  await refused(w.readLines({ file_path: "key" }), "protected_path");
});
