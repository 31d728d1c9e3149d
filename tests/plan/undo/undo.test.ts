/** An undo does not claim to have taken back what has only moved. */

import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { creation, deletion, edit, numbered, renaming } from "../../support/folders.js";
import { ok, refused, warningsOf, workspace } from "../../support/workspace.js";

const TEXT = numbered(12);
const TEN = TEXT.replace("line 10", "ten");

describe("a line that the change added", () => {
  const ADD = "--- a/x\n+++ b/x\n@@\n line 4\n+new\n";

  test.each([
    [ADD, `new\n${TEXT}`],
    [ADD + edit("x", 10, "ten"), `new\n${TEN}`],
    [ADD + edit("x", 10, "ten"), `${TEN}  new\n`],
  ])("conflicts once it has moved: %j", async (patch, now) => {
    const w = workspace({ x: TEXT });
    const { change_id } = await ok(w.applyPatch({ patch }));
    w.write("x", now);
    await refused(w.revertPatch({ change_id }), "conflict");
    expect(w.read("x")).toBe(now);
  });

  test("may have been deleted", async () => {
    const w = workspace({ x: TEXT });
    const { change_id } = await ok(w.applyPatch({ patch: ADD + edit("x", 10, "ten") }));
    w.write("x", `mine\n${TEN}`);
    await ok(w.revertPatch({ change_id }));
    expect(w.read("x")).toBe(`mine\n${TEXT}`);
  });

  test("may have been moved back to where the change took it from", async () => {
    const w = workspace({ x: `new\n${TEXT}` });
    const patch = `${ADD}@@\n-new\n line 1\n@@\n-line 10\n+ten\n`;
    const { change_id } = await ok(w.applyPatch({ patch }));
    w.write("x", `new\n${TEN}`);
    await ok(w.revertPatch({ change_id }));
    expect(w.read("x")).toBe(`new\n${TEXT}`);
  });
});

describe("a file that the change created", () => {
  async function changed(patch = creation("a") + edit("x", 10, "ten")) {
    const w = workspace({ x: TEXT });
    return { w, change_id: (await ok(w.applyPatch({ patch }))).change_id };
  }

  test.each([
    [undefined, [renaming("a", "c")]],
    [creation("a"), [renaming("a", "b"), renaming("b", "c")]],
    [undefined, [deletion("a") + creation("c")]],
  ])("conflicts once it is renamed, and goes with since: %j %j", async (first, later) => {
    const { w, change_id } = await changed(first);
    for (const patch of later) await ok(w.applyPatch({ patch }));
    expect((await refused(w.revertPatch({ change_id }), "conflict")).error).toContain("a has been renamed to c");
    expect(warningsOf(await ok(w.revertPatch({ since: change_id })))).toEqual([]);
    expect(w.tree()).toEqual({ x: TEXT });
  });

  test("is not missed once a later change has deleted it", async () => {
    const { w, change_id } = await changed();
    await ok(w.applyPatch({ patch: deletion("a") }));
    expect(warningsOf(await ok(w.revertPatch({ change_id })))).toEqual([]);
    expect(w.tree()).toEqual({ x: TEXT });
  });

  test("is named if another program has moved it", async () => {
    const { w, change_id } = await changed();
    fs.renameSync(w.at("a"), w.at("b"));
    expect(warningsOf(await ok(w.revertPatch({ change_id })))).toEqual(["missing"]);
    expect((await refused(w.revertPatch({ change_id }), "already_applied")).error).toContain("new file a was");
    expect(w.tree()).toEqual({ b: "new\n", x: TEXT });
  });
});
