// A hunk is placed on the version that it was written for, and carried over to the present file.
import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { folder, git, numbered } from "../../support/folders.js";
import { shell } from "../../support/processes.js";
import { ok, refused, warningsOf, workspace } from "../../support/workspace.js";

const TEXT = numbered(30);
const TEN = `--- a/a.txt
+++ b/a.txt
@@
 line 7
 line 8
 line 9
-line 10
+ten
 line 11
 line 12
 line 13
`;
const DRIFTED = TEXT.replace("line 8\n", "eight\n").replace("line 12\n", "");
const withTen = (text) => text.replace(/line 10(?=\r?\n)/, "ten");

const handler = (name, last = "return render(page)") => `def ${name}(request):
    user = login(request)
    page = fetch(user)
    ${last}

`;
const CACHE = `--- a/views.py
+++ b/views.py
@@ -2,3 +2,3 @@
     user = login(request)
     page = fetch(user)
-    return render(page)
+    return cached(page)
`;

/** The server has shown `before`, and someone has since made it `now`. */
async function afterReading(name, before, now) {
  const w = workspace({ [name]: before });
  await ok(w.readLines({ file_path: name }));
  w.write(name, now);
  return w;
}

/** A repository that has `before`, git's patch from that to `after`, and a work tree that has moved on to `now`. */
function inRepository(before, after, now, { init = [], ...options } = {}) {
  const w = workspace({ "a.txt": before }, options);
  git(w.root, ["init", "-q", ...init]);
  git(w.root, ["add", "."]);
  git(w.root, ["commit", "-qm", "first"]);
  w.write("a.txt", after);
  const patch = git(w.root, ["diff"]).text;
  w.write("a.txt", now);
  return { w, patch };
}

describe("git's version", () => {
  test.each([[[]], [["--object-format=sha256"]]])("is merged from, in a repository made with %j", async (init) => {
    const { w, patch } = inRepository(TEXT, withTen(TEXT), DRIFTED, { init });
    const { files, warnings } = await ok(w.applyPatch({ patch }));
    expect([w.read("a.txt"), files[0].hunks[0].status]).toEqual([withTen(DRIFTED), "merged"]);
    expect(warnings).toEqual([
      { kind: "changed", message: expect.stringMatching(/lost "line 8", "line 12".*gained "eight"/) },
    ]);
  });

  test("is found from a linked work tree", async () => {
    const { w, patch } = inRepository(TEXT, withTen(TEXT), TEXT);
    const root = path.join(folder(), "linked");
    git(w.root, ["worktree", "add", "-q", root]);
    const linked = workspace({ "a.txt": DRIFTED }, { root });
    await ok(linked.applyPatch({ patch }));
    expect(linked.read("a.txt")).toBe(withTen(DRIFTED));
  });

  test("has LF where the work tree has CRLF", async () => {
    const now = DRIFTED.replaceAll("\n", "\r\n");
    const { w, patch } = inRepository(TEXT, withTen(TEXT), now);
    await ok(w.applyPatch({ patch }));
    expect(w.read("a.txt")).toBe(withTen(now));
  });

  test("also lets another process revert the patch that was merged", async () => {
    const { w, patch } = inRepository(TEXT, withTen(TEXT), DRIFTED);
    expect([shell(w, ["apply", "--3way"], patch).status, shell(w, ["revert"], patch).status]).toEqual([0, 0]);
    expect(w.read("a.txt")).toBe(DRIFTED);
  });

  test("is not asked for under strict, with git off, or without a git", async () => {
    const { w, patch } = inRepository(TEXT, withTen(TEXT), DRIFTED, { git: false });
    await refused(w.applyPatch({ patch }), "not_found");
    expect(shell(w, ["apply", "--strict"], patch).status).toBe(1);
    expect(shell(w, ["apply"], patch, { PATH: folder() }).status).toBe(1);
    expect(w.read("a.txt")).toBe(DRIFTED);
  });

  test.skipIf(process.platform === "win32")("is not asked of a git that lies in the project", () => {
    const { w, patch } = inRepository(TEXT, withTen(TEXT), DRIFTED);
    w.write("bin/git", `#!/bin/sh\n: > "${w.at("ran")}"\n`);
    fs.chmodSync(w.at("bin/git"), 0o755);
    shell(w, ["apply"], patch, { PATH: w.at("bin") + path.delimiter + process.env.PATH });
    expect([fs.existsSync(w.at("ran")), w.read("a.txt")]).toEqual([false, withTen(DRIFTED)]);
  });

  test("is not fetched by a partial clone", async () => {
    const { w, patch } = inRepository(TEXT, withTen(TEXT), DRIFTED);
    git(w.root, ["commit", "-qam", "second"]);
    git(w.root, ["config", "uploadpack.allowFilter", "true"]);
    const root = path.join(folder(), "clone");
    expect(git(w.root, ["clone", "-q", "--no-local", "--filter=blob:none", w.root, root]).status).toBe(0);
    await refused(workspace({}, { root }).applyPatch({ patch }), "not_found");
  });

  test("shows a look-alike for one, and says that the target is gone", async () => {
    const before = handler("home") + handler("admin");
    const after = handler("home") + handler("admin", "return cached(page)");
    const { w, patch } = inRepository(before, after, handler("home"));
    const bare = patch.replace(/^@@.*/ms, "@@ -7,3 +7,3 @@\n") + CACHE.split("@@\n")[1];
    const { offer, files } = await refused(w.applyPatch({ patch: bare }), "not_found");
    expect([offer, files[0].hunks[0].reason]).toEqual([undefined, expect.stringContaining("deleted")]);
  });

  test("gives away a patch that was cut off, though the file has moved on", async () => {
    const { w, patch } = inRepository(TEXT, TEXT.replace("line 10\n", "one\ntwo\nthree\n"), `top\n${TEXT}`);
    await refused(w.applyPatch({ patch: patch.slice(0, patch.indexOf("+two")) }), "truncated");
  });
});

describe("git's hash of the result", () => {
  const after = TEXT.replace("line 10\n", "één\ntwee\ndrie\n");

  test("gives away a patch that was cut at a line's end, which is then offered", async () => {
    const { w, patch } = inRepository(TEXT, after, TEXT);
    const { offer } = await refused(w.applyPatch({ patch: patch.slice(0, patch.indexOf("+twee")) }), "truncated");
    expect(offer.guesses).toEqual([expect.stringContaining("cut off")]);
  });

  test("warns of a garbled one, and of no other", async () => {
    const { w, patch } = inRepository(TEXT, after, TEXT);
    expect(warningsOf(await ok(w.validatePatch({ patch: patch.replace("één", "??n") })))).toEqual(["hash"]);
    expect(warningsOf(await ok(w.validatePatch({ patch })))).toEqual([]);
  });

  test("git's hunk for the end of a file is only offered where the file goes on", async () => {
    const { w, patch } = inRepository(TEXT, `${TEXT}last\n`, `${TEXT}more\n`, { git: false });
    const { offer } = await refused(w.applyPatch({ patch }), "not_found");
    expect(offer.guesses).toEqual([expect.stringContaining("the file goes on at line 31")]);
  });
});

describe("a remembered version", () => {
  test("is merged from, and so is the revert", async () => {
    const w = await afterReading("a.txt", TEXT, DRIFTED);
    expect(warningsOf(await ok(w.applyPatch({ patch: TEN })))).toEqual(["changed"]);
    expect(w.read("a.txt")).toBe(withTen(DRIFTED));
    await ok(w.revertPatch({ patch: TEN }));
    expect(w.read("a.txt")).toBe(DRIFTED);
  });

  test("is not merged from beside a changed line", async () => {
    const w = await afterReading("a.txt", TEXT, TEXT.replace("line 11\n", "eleven\n"));
    await refused(w.applyPatch({ patch: TEN }), "not_found");
  });

  test("is not merged from under a condition that has changed", async () => {
    const before = "if user.admin:\n    greet()\n    count()\n    leave()\n";
    const w = await afterReading("a.py", before, before.replace("if", "if not"));
    const patch =
      "--- a/a.py\n+++ b/a.py\n@@\n if user.admin:\n     greet()\n     count()\n+    grant()\n     leave()\n";
    await refused(w.applyPatch({ patch }), "not_found");
  });

  test("makes a twin that has taken the hunk's number ambiguous, until a place is chosen", async () => {
    const w = await afterReading("views.py", handler("home"), handler("admin") + handler("home"));
    const { files, offer } = await refused(w.applyPatch({ patch: CACHE }), "ambiguous");
    expect([files[0].hunks[0].candidates, offer]).toEqual([[2, 7], undefined]);
    await ok(w.applyPatch({ patch: CACHE.replace("-2,3 +2,3", "-7 +7") }));
    expect(w.read("views.py")).toBe(handler("admin") + handler("home", "return cached(page)"));
  });

  test("is not lost to a copy of the function that has taken over the context below it", async () => {
    const end = "def other():\n    pass\n";
    const w = await afterReading("views.py", handler("home") + end, handler("home") + handler("admin") + end);
    const patch = `${CACHE.replace(/@@.*/, "@@")} \n def other():\n`;
    expect((await refused(w.applyPatch({ patch }), "ambiguous")).files[0].hunks[0].candidates).toEqual([2, 7]);
  });

  test("is not lost to a copy that has taken its function's old lines", async () => {
    const w = await afterReading("views.py", handler("top") + handler("home"), handler("home") + handler("admin"));
    const { files } = await refused(w.applyPatch({ patch: CACHE.replace("-2,3 +2,3", "-7,3 +7,3") }), "ambiguous");
    expect(files[0].hunks[0].places).toEqual([
      { line: 2, within: "home" },
      { line: 7, within: "admin" },
    ]);
  });

  test.each([
    ["number", CACHE.replace("-2,3 +2,3", "-7,3 +7,3")],
    ["heading", CACHE.replace("-2,3 +2,3 @@", "def admin(request):")],
  ])("gives way to a %s that holds only in the present file", async (_, patch) => {
    const w = await afterReading("views.py", handler("home"), handler("home") + handler("admin"));
    await ok(w.applyPatch({ patch }));
    expect(w.read("views.py")).toBe(handler("home") + handler("admin", "return cached(page)"));
  });

  test("has a look-alike offered only where the hunk would have landed on it", async () => {
    const exact = await afterReading("views.py", handler("home") + handler("admin"), handler("admin"));
    const { offer } = await refused(exact.applyPatch({ patch: CACHE }), "not_found");
    expect(offer.guesses).toEqual([expect.stringMatching(/in admin, but the lines .* deleted/)]);

    const sibling = handler("admin").replace("fetch(user)", "fetch(user, all)");
    const loose = await afterReading("views.py", handler("home") + sibling, sibling);
    expect((await refused(loose.applyPatch({ patch: CACHE }), "not_found")).offer).toBeUndefined();
  });

  test("shows what the lines have become, and not their look-alike", async () => {
    const now = handler("home", "return stream(page)") + handler("admin");
    const w = await afterReading("views.py", handler("home") + handler("admin"), now);
    const { files } = await refused(w.applyPatch({ patch: CACHE }), "not_found");
    expect(files[0].hunks[0].difference).toMatchObject({ line: 4, found: "    return stream(page)" });
  });

  test("shows that someone has added the same line close by", async () => {
    const w = await afterReading("a.txt", TEXT, TEXT.replace("line 12\n", "line 12\nimport tax\n"));
    const patch = TEN.replace("-line 10\n+ten\n", " line 10\n+import tax\n");
    expect((await refused(w.applyPatch({ patch }), "already_applied")).offer).toBeDefined();
  });
});
