import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { creation, deletion, folder, git, lay } from "../../support/folders.js";
import { shell } from "../../support/processes.js";
import { HAS_BIRTH_TIMES, needs } from "../../support/system.js";
import { ok, refused, workspace } from "../../support/workspace.js";

/** Deletes a secret with `root` as the root, renames shop to archive, and starts another shop. */
async function afterRename(root, { inGit = false } = {}) {
  needs(HAS_BIRTH_TIMES, "times of creation");
  const [home, stateDir] = [folder({ "shop/src/.env": "SECRET\n", "shop/src/keep": "" }), folder()];
  const at = (name) => workspace({}, { root: path.join(home, name), stateDir });
  if (inGit) git(path.join(home, "shop"), ["init", "-q"]);
  const { change_id } = await ok(at(root).applyPatch({ patch: deletion(path.posix.relative(root, "shop/src/.env")) }));
  fs.renameSync(path.join(home, "shop"), path.join(home, "archive"));
  lay(home, { "shop/src/keep": "" });
  return { change_id, shop: at("shop"), archive: at("archive") };
}

test.each([["shop"], ["shop/src"], [".", { inGit: true }]])(
  "a change made from %s follows the project, and stays out of its successor",
  async (root, options) => {
    const { change_id, shop, archive } = await afterRename(root, options);
    expect((await ok(shop.patchHistory({}))).history).toEqual([]);
    expect(shell(shop, ["undo"])).toMatchObject({ status: 1, err: expect.stringContaining(change_id) });
    for (const since of ["1h", change_id]) await refused(shop.revertPatch({ since }), "conflict");
    expect(shell(archive, ["history", "src/.env"]).out).toContain(change_id);
    expect(shell(archive, ["undo"]).status).toBe(0);
    expect([archive.read("src/.env"), shop.tree()["src/.env"]]).toEqual(["SECRET\n", undefined]);
  },
);

test("in the successor, since takes only its own changes, and an id does not use up the project's", async () => {
  const { change_id, shop, archive } = await afterRename("shop");
  await ok(shop.applyPatch({ patch: creation("own") }));
  const { files, warnings } = await ok(shop.revertPatch({ since: "1h" }));
  expect([files.length, warnings[0].message]).toEqual([1, expect.stringContaining(change_id)]);
  await ok(shop.revertPatch({ change_id }));
  expect(shop.read("src/.env")).toBe("SECRET\n");
  expect((await ok(archive.patchHistory({}))).history).toMatchObject([{ change_id, reverted: false }]);
});
