import { describe, expect, test } from "vitest";
import { formatPatch, parsePatch } from "../../../src/index.js";
import { creation, envelope, folder, git } from "../../support/folders.js";
import { ok, refused, warningsOf, workspace } from "../../support/workspace.js";

describe("git's prefix in an envelope", () => {
  const FILES = { "src/x": "old\n" };
  const adding = (name) => envelope(`*** Add File: ${name}\n+new\n`);

  test.each([
    [adding("b/src/y"), { ...FILES, "src/y": "new\n" }],
    [adding("a/src/y"), { ...FILES, "src/y": "new\n" }],
    [envelope("*** Update File: src/x\n*** Move to: b/src/y\n"), { "src/y": "old\n" }],
    [envelope("*** Update File: a/src/x\n*** Move to: b/y\n"), { y: "old\n" }],
    [
      envelope("*** Update File: a/src/x\n@@\n-old\n+new\n") + adding("b/src/y"),
      { "src/x": "new\n", "src/y": "new\n" },
    ],
  ])("is offered to be taken off: %j", async (patch, after) => {
    const w = workspace(FILES);
    const { offer } = await w.applyPatch({ patch });
    expect(w.tree()).toEqual(FILES);
    await ok(w.applyPatch({ preview_id: offer.preview_id }));
    expect(w.tree()).toEqual(after);
  });

  test.each([
    [adding("./b/src/y"), FILES, "b/src/y", []],
    [creation("b/src/y"), FILES, "b/src/y", []],
    [adding("b/src/y"), { ...FILES, "b/z": "z\n" }, "b/src/y", []],
    [adding("a/b/c"), FILES, "a/b/c", []],
    [adding("b/y"), FILES, "b/y", ["name"]],
  ])("may be a real folder: %j in %j", async (patch, files, name, warnings) => {
    const w = workspace(files);
    expect(warningsOf(await ok(w.applyPatch({ patch })))).toEqual(warnings);
    expect(w.tree()).toEqual({ ...files, [name]: "new\n" });
  });
});

describe("two names in git's header, with no rename lines", () => {
  const patchWith = (fields) => `diff --git a/old b/new\n${fields}--- a/old\n+++ b/new\n@@ -1 +1 @@\n-1\n+2\n`;

  test("are offered as a rename, which a revert takes back", async () => {
    const w = workspace({ old: "1\n" });
    const { offer } = await refused(w.applyPatch({ patch: patchWith("") }), "ambiguous");
    await ok(w.applyPatch({ preview_id: offer.preview_id }));
    expect(w.tree()).toEqual({ new: "2\n" });
    await ok(w.revertPatch({ patch: patchWith("") }));
    expect(w.tree()).toEqual({ old: "1\n" });
  });

  test("are not written for a plain diff of two files", async () => {
    const w = workspace({ old: "1\n" });
    await ok(w.applyPatch({ patch: formatPatch(parsePatch("--- old\n+++ new\n@@ -1 +1 @@\n-1\n+2\n")) }));
    expect(w.tree()).toEqual({ old: "2\n" });
  });

  test("stay an edit where the new name is that of an edited copy", async () => {
    const w = workspace({ f: "1\n" });
    await ok(w.applyPatch({ patch: "diff --git a/f b/f.new\n--- a/f\n+++ b/f.new\n@@ -1 +1 @@\n-1\n+2\n" }));
    expect(w.tree()).toEqual({ f: "2\n" });
  });

  test("stay an edit where git compared two files", async () => {
    const patch = git(folder({ old: "1\n", new: "2\n" }), ["diff", "--no-index", "old", "new"]).text;
    const w = workspace({ old: "1\n" });
    expect(warningsOf(await ok(w.applyPatch({ patch })))).toEqual([]);
    expect(w.tree()).toEqual({ old: "2\n" });
  });

  test.each([
    ["index 1234567..89abcde 100644\n", {}],
    ["", { new: "other\n" }],
  ])("are an edit with a warning, given %j and %j", async (fields, others) => {
    const w = workspace({ old: "1\n", ...others });
    expect(warningsOf(await ok(w.applyPatch({ patch: patchWith(fields) })))).toEqual(["name"]);
    expect(w.tree()).toEqual({ old: "2\n", ...others });
    await ok(w.revertPatch({ patch: patchWith(fields) }));
    expect(w.tree()).toEqual({ old: "1\n", ...others });
  });
});

describe('a file that is named only in an "Only in" line', () => {
  const edit = "--- a/x\n+++ b/x\n@@ -1 +1 @@\n-old\n+new\n";

  test("gets a warning, since the patch cannot make it", async () => {
    const w = workspace({ x: "old\n" });
    const { warnings } = await ok(
      w.applyPatch({ patch: `Only in b: fresh\ndiff -ru a/x b/x\n${edit}Only in a/: y\n` }),
    );
    expect(warnings).toEqual([{ kind: "dropped", message: expect.stringContaining('"b/fresh" and 1 more are') }]);
    expect(w.tree()).toEqual({ x: "new\n" });
  });

  test("is not seen in a remark", async () => {
    const patch = `Only in production: logs are off.\n\n${edit}`;
    expect(warningsOf(await ok(workspace({ x: "old\n" }).applyPatch({ patch })))).toEqual([]);
  });
});

describe("two names in a plain pair", () => {
  const pair = (source, target, line) => `--- a/${source}\n+++ b/${target}\n@@ -1 +1 @@\n-class Cart:\n+${line}\n`;

  test.each([
    ["shop/cart.py", "cart.py", "class Cart(Base):"],
    ["cart.py", "basket.py", "class Basket:"],
  ])("%s to %s is offered as a rename, which the same patch reverts", async (source, target, line) => {
    const [w, patch] = [workspace({ [source]: "class Cart:\n" }), pair(source, target, line)];
    const { offer, hint } = await refused(w.applyPatch({ patch }), "ambiguous");
    const [gitLine, from, to] = hint.match(/(?<=")(?:diff|rename) [^"]+/g);
    await ok(w.applyPatch({ patch: `${gitLine}\n${from}\n${to}\n${patch}`, dry_run: true }));
    await ok(w.applyPatch({ preview_id: offer.preview_id }));
    expect(w.tree()).toEqual({ [target]: `${line}\n` });
    await ok(w.revertPatch({ patch }));
    expect(w.tree()).toEqual({ [source]: "class Cart:\n" });
  });

  test.each([
    ["cart.py.new", {}],
    ["cart_fixed.py", {}],
    ["cart.pyi", {}],
    ["new/cart.py", { "new/cart.py": "other\n" }],
  ])("with %s is an edit", async (target, others) => {
    const w = workspace({ "cart.py": "class Cart:\n", ...others });
    await ok(w.applyPatch({ patch: pair("cart.py", target, "class Cart(Base):") }));
    expect(w.tree()).toEqual({ "cart.py": "class Cart(Base):\n", ...others });
  });
});
