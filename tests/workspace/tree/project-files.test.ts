import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { folder, git, lay } from "../../support/folders.js";
import { IS_LINUX } from "../../support/system.js";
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

const TRACKED = ["lib/a", "web/lib/deep/debug.log", "web/out/a.js"];

test.each([
  ["an ordinary index", []],
  ["an index with shortened names", ["--index-version", "4"]],
  ["an index with extended flags", ["--skip-worktree", "lib/a"]],
  ["a split index", ["--split-index"]],
])("tracked files that a rule matches are listed, from %s", async (_, flags) => {
  const others = Array.from({ length: 200 }, (_, i) => `lib/${"long ".repeat(30)}é/${i}`);
  const top = lay(repository(), Object.fromEntries([...others, "lib/late", "lib/loose"].map((name) => [name, ""])));
  git(top, ["config", "splitIndex.maxPercentChange", "100"]);
  git(top, ["add", "-f", ...TRACKED, ...others]);
  git(top, ["update-index", ...flags]);
  git(top, ["rm", "--cached", "-q", "web/out/a.js", ...others.slice(1)]);
  git(top, ["add", "-f", "lib/late"]);
  const files = await listed(top);
  expect(files).toEqual(listedByGit(top, "."));
  expect(files.filter((name) => /^lib|log$|out/.test(name))).toEqual(["lib/a", "lib/late", others[0], TRACKED[1]]);
});

test("the index of a repository with SHA-256 is read, and a damaged one is as none", async () => {
  const top = folder({ ".gitignore": "*.log\n", "a.log": "", "b.log": "" });
  git(top, ["init", "--object-format=sha256"]);
  git(top, ["add", "-f", "b.log"]);
  expect(await listed(top)).toEqual([".gitignore", "b.log"]);
  fs.truncateSync(path.join(top, ".git/index"), 50);
  expect(await listed(top)).toEqual([".gitignore"]);
});

test("a repository that ignores everything has its tracked files, and a folder that is asked for has all", async () => {
  const top = folder({ ".gitignore": "*\n", mine: "", cache: "" });
  git(top, ["init"]);
  git(top, ["add", "-f", "mine"]);
  expect(await listed(top)).toEqual(["mine"]);
  lay(top, { ".gitignore": "out/*\n", "out/.keep": "", "out/a": "" });
  git(top, ["add", "-f", "out/.keep"]);
  expect(await listed(top, { path: "out" })).toEqual(["out/.keep", "out/a"]);
});

test.each(["*.py[cod]", "[Bb]in/", "**/a b", "\\#x", "\\!x", "d/**/x.pyc  ", "?", "*\n!*/\n!*.pyc", "\ufeffBin\r"])(
  "the pattern %j ignores what it does for git",
  async (pattern) => {
    const names = ["x.pyc", "Bin/y", "d/a b", "#x", "!x", "d/e/x.pyc", "kept"];
    const top = folder({ ".gitignore": `${pattern}\n`, ...Object.fromEntries(names.map((name) => [name, ""])) });
    git(top, ["init"]);
    const files = await listed(top);
    expect([files, files.length <= names.length]).toEqual([listedByGit(top, "."), true]);
  },
);

test.runIf(IS_LINUX)("a name that is not UTF-8 is named, and a replacement waits until it is left out", async () => {
  const w = workspace({ "a.py": "old\n", "real\ufffd.py": "old\n" });
  fs.writeFileSync(Buffer.concat([Buffer.from(w.at("caf")), Buffer.from("\xe9.txt", "latin1")]), "old\n");
  const all = await ok(w.findFiles({ search: "old", replace: "new" }));
  expect(all.message).toContain("Not searched: 1 path whose name is not UTF-8 (caf\ufffd.txt).");
  expect(all.preview_id).toBeUndefined();
  const rest = await ok(w.findFiles({ search: "old", replace: "new", glob: "*.py" }));
  expect(rest).toMatchObject({ matches: 2, preview_id: expect.any(String) });
});

test("the user's own ignore rules hold in a repository, from git's default file or the one that they name", async () => {
  const top = folder({ "a.swp": "", "b.bak": "", c: "" });
  git(top, ["init"]);
  const settings = folder({ "git/ignore": "*.swp\n", named: "*.bak\n" });
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv("XDG_CONFIG_HOME", settings);
  expect(await listed(top)).toEqual(["b.bak", "c"]);
  lay(settings, { config: `[core]\n\texcludesFile = ${path.join(settings, "named").replaceAll("\\", "/")} # mine\n` });
  vi.stubEnv("GIT_CONFIG_GLOBAL", path.join(settings, "config"));
  expect(await listed(top)).toEqual(["a.swp", "c"]);
});
