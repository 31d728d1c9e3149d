/** A revert by patch takes back what the patch really did. */

import { describe, expect, test } from "vitest";
import { creation, envelope } from "../../support/folders.js";
import { ok, refused, workspace } from "../../support/workspace.js";

const ADD = envelope("*** Add File: a\n+new\n");
const change = (from, to) => `--- a/a\n+++ b/a\n@@ -1 +1 @@\n-${from}\n+${to}\n`;

describe("a file that was overwritten", () => {
  test.each([
    ["precious\n", ADD],
    ["precious\n", creation("a")],
    ["precious\n", envelope("*** Add File: a\n")],
    ["precious\n", creation("a") + change("new", "newer")],
    ["", ADD],
    ["one\r\ntwo\r\n", ADD],
    ["new\nno newline", ADD],
    ["\xef\xbb\xbfmarked\n", ADD],
  ])("gets %j back from %j", async (held, patch) => {
    const w = workspace({ a: Buffer.from(held, "latin1") });
    const { offer } = await refused(w.applyPatch({ patch }), "file_exists");
    await ok(w.applyPatch({ preview_id: offer.preview_id }));
    await ok(w.revertPatch({ patch }));
    expect(w.tree()).toEqual({ a: held });
    await w.revertPatch({ patch });
    expect(w.tree()).toEqual({ a: held });
  });

  test("is found behind many later changes", async () => {
    const w = workspace({ a: "precious\n" });
    await ok(w.applyPatch({ patch: ADD, guess: true }));
    for (const patch of Array(4)
      .fill([change("new", "other"), change("other", "new")])
      .flat())
      await ok(w.applyPatch({ patch }));
    await ok(w.revertPatch({ patch: ADD }));
    expect(w.tree()).toEqual({ a: "precious\n" });
  });

  test.each(["PNG\0\n", "caf\xe9\n", "\xff\xfeh\0i\0\n\0"])("is left to an undo if it held %j", async (held) => {
    const w = workspace({ a: Buffer.from(held, "latin1") });
    const { change_id } = await ok(w.applyPatch({ patch: ADD, guess: true }));
    expect((await refused(w.revertPatch({ patch: ADD }), "unsupported")).error).toContain(change_id);
    await ok(w.revertPatch({ change_id }));
    expect(w.tree()).toEqual({ a: held });
  });
});

test("a new file that was edited back to its first content is still deleted", async () => {
  const w = workspace();
  for (const patch of [ADD, change("new", "other"), change("other", "new")]) await ok(w.applyPatch({ patch }));
  await ok(w.revertPatch({ patch: ADD }));
  expect(w.tree()).toEqual({});
});

describe("an edit from line 0", () => {
  const FILL = "--- a/a\n+++ b/a\n@@ -0,0 +1 @@\n+new\n";

  test.each([
    [{}, FILL],
    [{}, FILL + change("new", "newer")],
    [{ a: "" }, FILL],
  ])("leaves %j as it was", async (files, patch) => {
    const w = workspace(files);
    await ok(w.applyPatch({ patch }));
    await ok(w.revertPatch({ patch }));
    expect(w.tree()).toEqual(files);
  });

  test("keeps a file that has gained lines since", async () => {
    const w = workspace();
    await ok(w.applyPatch({ patch: FILL }));
    w.write("a", "new\nmine\n");
    await ok(w.revertPatch({ patch: FILL }));
    expect(w.tree()).toEqual({ a: "mine\n" });
  });
});
