import fs from "node:fs";
import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { numbered } from "../../support/folders.js";
import { runs } from "../../support/seeds.js";
import { HAS_MODES, IS_ROOT } from "../../support/system.js";
import { ok, refused, warningsOf, workspace } from "../../support/workspace.js";

async function replaceAll(w, search, replace, more) {
  const found = await ok(w.findFiles({ search, replace, ...more }));
  return { ...found, ...(await ok(w.applyPatch({ preview_id: found.preview_id }))), listed: found.files };
}

async function withoutPreview(call, message) {
  expect(await ok(call)).toMatchObject({ message: expect.stringMatching(message) });
  expect((await call).preview_id).toBeUndefined();
}

test.each([
  ["a.b axb a.b\n", "a.b", "$&\\1", {}, "$&\\1 axb $&\\1\n", "1\t$&\\1 axb $&\\1\n"],
  [
    "\ufeffold\r\nolder\nOLD",
    "old",
    "new",
    { whole_word: true, ignore_case: true },
    "\ufeffnew\r\nolder\nnew",
    "1\tnew\n3\tnew\n",
  ],
  [
    "a\r\nb\r\nc\r\na\r\nb",
    "a\nb",
    "x\ny\nz",
    {},
    "x\r\ny\r\nz\r\nc\r\nx\r\ny\r\nz",
    "1\tx\n2\ty\n3\tz\n5\tx\n6\ty\n7\tz\n",
  ],
  ["keep\ndrop\nkeep\n", "drop\n", "", {}, "keep\nkeep\n", ""],
  ["a,\nb,\nc\n", ",\n", " ", {}, "a b c\n", "1\ta b c\n"],
  ["cafe cafe\u0301\n", "cafe", "bar", {}, "bar cafe\u0301\n", "1\tbar cafe\u0301\n"],
])("%j with %j as %j", async (before, search, replace, more, after, text) => {
  const w = workspace({ a: before });
  const { listed, change_id, diff } = await replaceAll(w, search, replace, more);
  expect([w.read("a"), listed, diff]).toEqual([after, [{ path: "a", text }], undefined]);
  await ok(w.revertPatch({ change_id }));
  expect(w.read("a")).toBe(before);
});

test("it does what replaceAll does, wherever the line breaks fall", async () => {
  const text = (minLength, maxLength) =>
    fc.string({ unit: fc.constantFrom("a", "b", " ", "\n"), minLength, maxLength });
  const w = workspace();
  await fc.assert(
    fc.asyncProperty(text(0, 14), text(1, 3), text(0, 3), async (before, search, replace) => {
      const after = before.replaceAll(search, replace);
      fc.pre(after !== before);
      w.write("a", before);
      const { matches } = await replaceAll(w, search, replace);
      expect([w.read("a"), matches]).toEqual([after, before.split(search).length - 1]);
    }),
    runs(100),
  );
});

test("the preview covers what the listing leaves out, and nothing is written before it is committed", async () => {
  const w = workspace({ a: numbered(80), b: "line\n" });
  const found = await ok(w.findFiles({ search: "line", replace: "row" }));
  expect([found.matches, found.files[0].lines_omitted, w.read("b")]).toEqual([81, 30, "line\n"]);
  await ok(w.applyPatch({ preview_id: found.preview_id }));
  expect([w.read("a"), w.read("b")]).toEqual([numbered(80).replaceAll("line", "row"), "row\n"]);
});

test("each match in a long line is shown with a little around it", async () => {
  const pad = ".".repeat(5000);
  const { listed } = await replaceAll(workspace({ a: `${pad}n=3${pad}n=3,n=3${pad}\n` }), "n=3", "n=7");
  expect(listed[0].text).toMatch(/^1\t…\.{60}n=7\.{60}…\n1\t…\.{60}n=7,n=7\.{56}…\n$/);
});

test("ignored, protected and binary files, and backups, are left alone", async () => {
  const files = {
    ".gitignore": "out\n",
    out: "old",
    ".env": "old",
    bin: "old\0",
    big: `old\0${"x".repeat(99)}`,
    a: "old",
  };
  const w = workspace(files, { protect: [".env"], maxFileSize: 50 });
  await ok(w.backupFile({ file_path: "a" }));
  expect((await replaceAll(w, "old", "new")).files.map(({ path }) => path)).toEqual(["a"]);
});

test("a search that may have missed a match gives no preview, and its advice works", async () => {
  const w = workspace({ a: "old", b: "old", big: "old ".repeat(30) }, { maxFileSize: 50 });
  await withoutPreview(w.findFiles({ search: "old", replace: "new" }), /1 file too large \(big\).*no preview/);
  await replaceAll(w, "old", "new", { glob: "!big" });
  const limited = workspace({ a: "old", b: "old" }, { maxFiles: 1 });
  await withoutPreview(limited.findFiles({ search: "old", replace: "new" }), /at most 1 file/);
});

test.skipIf(IS_ROOT || !HAS_MODES)("a folder that cannot be listed may hide a match", async () => {
  const w = workspace({ a: "old", "closed/b": "old" });
  fs.chmodSync(w.at("closed"), 0);
  await withoutPreview(w.findFiles({ search: "old", replace: "new" }), /cannot be read \(closed\)/);
  await replaceAll(w, "old", "new", { glob: "!closed" });
  fs.chmodSync(w.at("closed"), 0o755);
});

test("in an unknown encoding, only ASCII that stands clear of the other bytes is replaced", async () => {
  // The second byte of the character is a backslash.
  const w = workspace({ a: iconv.encode("表 old\n", "shift_jis") });
  for (const [search, replace] of [
    ["\\", "/"],
    ["表", "x"],
    ["old", "é"],
  ]) {
    await withoutPreview(w.findFiles({ search, replace }), /unknown encoding.*\(a\)/);
  }
  await replaceAll(w, "old", "new");
  expect(fs.readFileSync(w.at("a"))).toEqual(iconv.encode("表 new\n", "shift_jis"));
});

test("in a known encoding, a match is whole characters", async () => {
  const wide = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
  const w = workspace({ a: iconv.encode("表 \\\n", "shift_jis"), b: wide("\\\r\n") }, { encoding: "shift_jis" });
  await refused(w.findFiles({ search: "\\", replace: "😀" }), "unencodable");
  await replaceAll(w, "\\", "円");
  expect([fs.readFileSync(w.at("a")), fs.readFileSync(w.at("b"))]).toEqual([
    iconv.encode("表 円\n", "shift_jis"),
    wide("円\r\n"),
  ]);
});

test("a search for other than ASCII names the files that it cannot read", async () => {
  const files = { a: iconv.encode("# 配置 x\n", "gbk") };
  const messageOf = async (search, options) => (await ok(workspace(files, options).findFiles({ search }))).message;
  expect(await messageOf("配置")).toMatch(/0 matching lines.*1 file in an unknown encoding/);
  expect(await messageOf("配置", { encoding: "gbk" })).toBe("Found 1 matching line in 1 file.");
  expect(await messageOf("x")).toBe("Found 1 matching line in 1 file.");
});

test("the preview is reviewed as any patch is", async () => {
  const files = { "a.json": '{"a": 1}\n' };
  expect(warningsOf(await ok(workspace(files).findFiles({ search: "}", replace: "" })))).toEqual(["syntax"]);
  await refused(workspace(files, { syntax: "reject" }).findFiles({ search: "}", replace: "" }), "new_syntax_error");
});

test("what cannot be a replacement is refused, or has no preview", async () => {
  const w = workspace({ a: "😀 x\n" });
  await refused(w.findFiles({ replace: "y" }), "bad_argument");
  await refused(w.findFiles({ search: "\ud83d", replace: "y" }), "unencodable");
  await refused(w.findFiles({ search: "x", replace: "\0" }), "binary");
  await withoutPreview(w.findFiles({ search: "x", replace: "x" }), /change nothing/);
  await withoutPreview(w.findFiles({ search: "z", replace: "x" }), /0 occurrences/);
});

test.each([
  ["a.ts", "user", "user$ $user f(user) /^user$/", "user$ $user f(X) /^X$/"],
  ["a.js", "user", `\`\${user} user\${n}\``, `\`\${X} X\${n}\``],
  ["a.ts", "user$", "user$ user$$ user$x user", "X user$$ user$x user"],
  ["A.java", "user", "user $user", "X $user"],
  ["a.sh", "user", 'user=1; echo "$user" users', 'X=1; echo "$X" users'],
  ["a.php", "user", "$user $users", "$X $users"],
])("in %s, the whole word %s in %s is replaced as %s", async (name, search, before, after) => {
  const w = workspace({ [name]: before });
  const { preview_id } = await ok(w.findFiles({ search, replace: "X", whole_word: true }));
  await ok(w.applyPatch({ preview_id }));
  expect(w.read(name)).toBe(after);
});

test.each([
  ["a file", 1, "y".repeat(2000), "--max-file-size"],
  ["a patch", 3, "y".repeat(20), "--max-patch-size"],
  ["its lines", 1, "\n".repeat(3), "Narrow"],
])("a replacement that is too large for %s is refused", async (_, count, replace, hint) => {
  const files = Array.from({ length: count }, (_, i) => [`${i}.csv`, `${"1,".repeat(400)}\n`.repeat(1000)]);
  const result = await refused(workspace(Object.fromEntries(files)).findFiles({ search: ",", replace }), "too_large");
  expect(result.hint).toContain(hint);
});
