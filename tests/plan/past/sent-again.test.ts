// The history knows what was applied, whatever has become of its lines.
import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { creation, edit, numbered, renaming } from "../../support/folders.js";
import { shell } from "../../support/processes.js";
import { ok, refused, workspace } from "../../support/workspace.js";

const SHOP = `def buy(cart):
    check(cart)
    save(cart)

def rent(cart):
    inspect(cart)
    save(cart)
`;
const CHARGE = `--- a/shop.py
+++ b/shop.py
@@
     check(cart)
+    charge(cart, 10)
`;

/** The patch has landed, and someone has changed the amount. */
async function charged() {
  const w = workspace({ "shop.py": SHOP });
  const { change_id } = await ok(w.applyPatch({ patch: CHARGE }));
  w.write("shop.py", w.read("shop.py").replace("10", "12"));
  return { w, change_id };
}

describe("a hunk whose lines were edited", () => {
  test("names its change, and is offered", async () => {
    const { w, change_id } = await charged();
    const { message, files, offer } = await refused(w.applyPatch({ patch: CHARGE }), "already_applied");
    expect([message, files[0].hunks[0].change_id]).toEqual([expect.stringContaining(change_id), change_id]);
    await ok(w.applyPatch({ preview_id: offer.preview_id }));
    expect(w.read("shop.py").match(/charge/g)).toHaveLength(2);
  });

  test("names its change where it no longer fits, and to another process", async () => {
    const { w, change_id } = await charged();
    w.write("shop.py", w.read("shop.py").replace("check", "verify"));
    expect(shell(w, ["apply"], CHARGE)).toMatchObject({ status: 1, err: expect.stringContaining(change_id) });
  });

  test("is known below a line that was put between it and its context", async () => {
    const { w } = await charged();
    w.write("shop.py", w.read("shop.py").replace("    charge", "    log(cart)\n    charge"));
    await refused(w.applyPatch({ patch: CHARGE }), "already_applied");
  });

  test("lands at another place, and under strict", async () => {
    const { w } = await charged();
    await ok(w.applyPatch({ patch: CHARGE.replace("check", "inspect") }));
    await ok(w.applyPatch({ patch: CHARGE, strict: true }));
    expect(w.read("shop.py").match(/charge/g)).toHaveLength(3);
  });

  test("is known again after an undo and a redo", async () => {
    const w = workspace({ "shop.py": SHOP });
    const undo = await ok(w.revertPatch({ change_id: (await ok(w.applyPatch({ patch: CHARGE }))).change_id }));
    await ok(w.revertPatch({ change_id: undo.change_id }));
    w.write("shop.py", w.read("shop.py").replace("10", "12"));
    await refused(w.applyPatch({ patch: CHARGE }), "already_applied");
  });

  test.each([
    ["its index is lost", "index"],
    ["its ledger knows of no index", "ledger.json"],
  ])("is found in a history when %s, before and after the next write", async (_, name) => {
    const { w } = await charged();
    fs.rmSync(path.join(w.stateDir, name), { recursive: true });
    await refused(w.validatePatch({ patch: CHARGE }), "already_applied");
    w.write("other", numbered(3));
    await ok(w.applyPatch({ patch: edit("other", 2, "two") }));
    await refused(w.applyPatch({ patch: CHARGE }), "already_applied");
  });
});

describe("a hunk lands again", () => {
  const other = CHARGE.replace("charge(cart, 10)", "log(cart)");
  test.each([
    ["after an undo", (w, change_id) => ok(w.revertPatch({ change_id }))],
    ["after a revert by patch", (w) => ok(w.revertPatch({ patch: CHARGE }))],
    ["after a checkout", (w) => w.write("shop.py", SHOP)],
  ])("%s, even if the place has gained another line", async (_, takeBack) => {
    const w = workspace({ "shop.py": SHOP });
    await takeBack(w, (await ok(w.applyPatch({ patch: CHARGE }))).change_id);
    await ok(w.applyPatch({ patch: other }));
    await ok(w.applyPatch({ patch: CHARGE }));
    expect(w.read("shop.py")).toContain("    check(cart)\n    charge(cart, 10)\n    log(cart)\n");
  });

  test("after a checkout and a formatter", async () => {
    const { w } = await charged();
    w.write("shop.py", SHOP.replaceAll("save(cart)", "save( cart )"));
    await ok(w.applyPatch({ patch: CHARGE }));
  });
});

test("the removal of one of several equal lines is made once", async () => {
  const w = workspace({ x: "top\nretry()\nretry()\nretry()\n" });
  const patch = "--- a/x\n+++ b/x\n@@ -1,3 +1,2 @@\n top\n-retry()\n retry()\n";
  await ok(w.applyPatch({ patch }));
  expect((await refused(w.applyPatch({ patch }), "already_applied")).offer).toBeUndefined();
});

test("a new file that was edited names the change that made it, and is offered", async () => {
  const w = workspace();
  const { change_id } = await ok(w.applyPatch({ patch: creation("a") }));
  w.write("a", "newer\n");
  const { error, offer } = await refused(w.applyPatch({ patch: creation("a") }), "already_applied");
  expect([error, offer.guesses[0]]).toEqual([
    expect.stringContaining(change_id),
    expect.stringContaining("is replaced"),
  ]);
  await refused(w.applyPatch({ patch: creation("a", "other") }), "file_exists");
});

test("two names are swapped once, and again after a checkout", async () => {
  const w = workspace({ a: "1\n", b: "2\n" });
  const patch = renaming("a", "b") + renaming("b", "a");
  const { change_id } = await ok(w.applyPatch({ patch }));
  expect((await refused(w.applyPatch({ patch }), "already_applied")).error).toContain(change_id);
  w.write("a", "1\n");
  w.write("b", "2\n");
  await ok(w.applyPatch({ patch }));
  expect(w.tree()).toEqual({ a: "2\n", b: "1\n" });
});

test("a preview is committed once", async () => {
  const w = workspace({ "shop.py": SHOP });
  const { preview_id } = await ok(w.validatePatch({ patch: CHARGE }));
  const { change_id } = await ok(w.applyPatch({ preview_id }));
  expect((await refused(w.applyPatch({ preview_id }), "already_applied")).error).toContain(change_id);
});

describe("a call with line numbers", () => {
  const insertion = { insert_after: 2, content: "    charge(cart, 10)" };
  test.each([
    ["replaceLines", (revision) => ({ revision, edits: [insertion] })],
    ["replaceLines", () => ({ edits: [{ ...insertion, expect: "    check(cart)" }] })],
    ["moveLines", (revision) => ({ revision, start_line: 6, end_line: 6, insert_after: 2 })],
    [
      "moveLines",
      (revision) => ({ revision, start_line: 1, end_line: 3, insert_after: -1, to_file: "b.py", copy: true }),
    ],
  ])("is not made again after an edit: %s %#", async (tool, argsFor) => {
    const w = workspace({ "shop.py": SHOP, "b.py": "top\n" });
    const args = { file_path: "shop.py", ...argsFor((await ok(w.readLines({ file_path: "shop.py" }))).revision) };
    const { change_id, files } = await ok(w[tool](args));
    w.write(files[0].path, w.read(files[0].path).replace(/10|inspect|buy(?=.*\n.*\n.*\n$)/, "$&_2"));
    expect((await refused(w[tool](args), "already_applied")).error).toContain(change_id);
  });

  test("is made again with the file's present revision", async () => {
    const w = workspace({ "shop.py": SHOP });
    for (let i = 0; i < 2; i++) {
      const { revision } = await ok(w.readLines({ file_path: "shop.py" }));
      await ok(w.replaceLines({ file_path: "shop.py", revision, edits: [insertion] }));
    }
    expect(w.read("shop.py").match(/charge/g)).toHaveLength(2);
  });
});
