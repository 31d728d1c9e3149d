// A patch names its version by git's hash, and git may or may not be there to ask.
import { afterEach, expect, test, vi } from "vitest";
import { folder, git, repository } from "../../support/folders.js";
import { ok, refused, warningsOf, workspace } from "../../support/workspace.js";

const job = (name, retries) =>
  `- name: ${name}\n  a: 1\n  b: 2\n  c: 3\n  retries: ${retries}\n  d: 4\n  e: 5\n  f: 6\n`;

/** git's patch for a job that has since been deleted, and whose sibling has the same lines. */
function stalePatch(options = {}, flags = []) {
  const root = repository({ "ci.yml": job("test", 1) + job("deploy", 1) });
  const w = workspace({ "ci.yml": job("test", 9) + job("deploy", 1) }, { root, ...options });
  const patch = git(root, ["diff", ...flags]).text;
  w.write("ci.yml", job("deploy", 1));
  return { w, patch };
}

afterEach(() => vi.unstubAllEnvs());

test("a hash of four digits names a version too", async () => {
  const { w, patch } = stalePatch({}, ["--abbrev=4"]);
  expect(patch).toMatch(/^index \w{4}\.\./m);
  await refused(w.applyPatch({ patch }), "not_found");
});

test("a result says that git could not be asked", async () => {
  const { w, patch } = stalePatch();
  vi.stubEnv("PATH", folder());
  const { warnings } = await ok(w.applyPatch({ patch }));
  expect(warnings).toEqual([{ kind: "git", message: expect.stringMatching(/ci\.yml.*no git on the PATH/) }]);
});

test("but not if git was turned off, or is not needed", async () => {
  const [off, unchanged] = [stalePatch({ git: false }), stalePatch()];
  unchanged.w.write("ci.yml", job("test", 1) + job("deploy", 1));
  vi.stubEnv("PATH", folder());
  for (const { w, patch } of [off, unchanged]) expect(warningsOf(await ok(w.applyPatch({ patch })))).toEqual([]);
});
