import path from "node:path";
import { expect, test } from "vitest";
import { folder, git, lay } from "../../support/folders.js";
import { ok, workspace } from "../../support/workspace.js";

const FILES = {
  ".gitignore": "lib/\nnode_modules\n*.log\n/web/out/*\n\\[id\\]/\n",
  "lib/a": "",
  "web/.gitignore": "!lib/\n!\\[id\\]/\n",
  "web/[id]/page.ts": "",
  "web/lib/deep/api.ts": "",
  "web/lib/deep/debug.log": "",
  "web/mine": "",
  "web/node_modules/p/index.log": "",
  "web/out/a.js": "",
};

const listed = async (root, args = {}) =>
  (await ok(workspace({}, { root }).findFiles(args))).files.map((file) => file.path).sort();
const listedByGit = (top, from) =>
  git(top, ["-C", from, "ls-files", "-coz", "--exclude-standard"]).text.split("\0").filter(Boolean).sort();

function repository() {
  const top = folder(FILES);
  git(top, ["init"]);
  return lay(top, { ".git/info/exclude": "mine\n" });
}

test.each([".", "web", "web/lib/deep"])("from %s, the files are those that git lists", async (from) => {
  const top = repository();
  const files = await listed(path.join(top, from));
  expect([files, files.some((name) => name.endsWith("api.ts"))]).toEqual([listedByGit(top, from), true]);
});

test("a linked work tree shares its repository's exclude file", async () => {
  const [top, linked] = [repository(), folder()];
  git(top, ["commit", "--allow-empty", "-m", "first"]);
  git(top, ["worktree", "add", linked]);
  expect(await listed(lay(linked, { mine: "", ours: "" }))).toEqual(["ours"]);
});

test.each([
  ["web/node_modules/p", "web/node_modules/p/index.log"],
  ["web/out", "web/out/a.js"],
])("%s is listed when it is asked for", async (asked, file) => {
  expect(await listed(repository(), { path: asked })).toEqual([file]);
});

test("outside a repository, no rule above the root counts", async () => {
  expect(await listed(path.join(folder({ ".gitignore": "*.log\n", "app/a.log": "" }), "app"))).toEqual(["a.log"]);
});
