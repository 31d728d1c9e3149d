import { expect, test } from "vitest";
import { folder, git, symlink } from "../../support/folders.js";
import { ok, refused, workspace } from "../../support/workspace.js";

const pathsOf = async (call) => (await ok(call)).files.map(({ path }) => path);

test("it lists what git would", async () => {
  const w = workspace({
    ".gitignore": "*.log\n/out\ncache/\n",
    "a.log": "",
    "A.LOG": "",
    "out/x": "",
    "src/.gitignore": "!keep.log\nlocal\n",
    "src/cache/x": "",
    "src/deep/local": "",
    "src/keep.log": "",
    "src/out/x": "",
  });
  git(w.root, ["init", "-q"]);
  const listed = git(w.root, ["ls-files", "-o", "--exclude-standard"]).text.trim().split("\n");
  expect(await pathsOf(w.findFiles({}))).toEqual(listed);
  expect(await pathsOf(w.findFiles({ path: "src" }))).toEqual(listed.filter((name) => name.startsWith("src/")));
});

test("a folder that is asked for by name is searched, though it is ignored", async () => {
  const w = workspace({ ".gitignore": "vendor/\n", "vendor/lib/a.js": "x" });
  expect(await pathsOf(w.findFiles({ path: "vendor/lib" }))).toEqual(["vendor/lib/a.js"]);
});

test("links, protected paths and binary content stay out of a search", async () => {
  const w = workspace({ a: "key\n", ".env": "key\n", bin: "key\0" }, { protect: [".env"] });
  symlink(folder({ far: "key\n" }), w.at("folder"));
  symlink("a", w.at("link"));
  expect(await pathsOf(w.findFiles({ search: "key" }))).toEqual(["a"]);
  await refused(w.findFiles({ path: "folder" }), "symlink");
  await refused(w.findFiles({ path: "nowhere" }), "missing_file");
});

test.each([
  [{ search: "a.b" }, "1\ta.b\n4\ta.bc\n"],
  [{ search: "a.b", whole_word: true }, "1\ta.b\n"],
  [{ search: "É", ignore_case: true }, "3\té\n"],
  [{ search: "axb\né" }, "2\taxb\n3\té\n"],
])("%j is literal, in any encoding and with any line ends", async (args, text) => {
  const content = "\ufeffa.b\r\naxb\r\né\r\na.bc";
  const { files } = await ok(workspace({ narrow: content, wide: Buffer.from(content, "utf16le") }).findFiles(args));
  expect(files).toMatchObject([{ text }, { text }]);
});

test("a glob is matched at any depth, from the base or from path", async () => {
  const w = workspace({ "a.ts": "", "src/b.ts": "", "src/ui/c.tsx": "", "src/d.js": "" });
  expect(await pathsOf(w.findFiles({ glob: "*.{ts,tsx}" }))).toEqual(["a.ts", "src/b.ts", "src/ui/c.tsx"]);
  expect(await pathsOf(w.findFiles({ path: "src", glob: "ui/*" }))).toEqual(["src/ui/c.tsx"]);
});

test("a glob may be absolute, or say what to leave out", async () => {
  const w = workspace({ "a.ts": "", "src/b.ts": "", "src/d.js": "" });
  expect(await pathsOf(w.findFiles({ glob: w.at("*.ts") }))).toEqual(["a.ts"]);
  expect(await pathsOf(w.findFiles({ path: "src", glob: w.at("*.ts") }))).toEqual([]);
  expect(await pathsOf(w.findFiles({ glob: "!*.ts" }))).toEqual(["src/d.js"]);
});

test("a match's revision is followed by a line edit", async () => {
  const w = workspace({ a: "one\ntwo\n" });
  const [{ revision }] = (await ok(w.findFiles({ search: "two" }))).files;
  w.write("a", "zero\none\ntwo\n");
  await ok(w.replaceLines({ file_path: "a", revision, edits: [{ start_line: 2, content: "2" }] }));
  expect(w.read("a")).toBe("zero\none\n2\n");
});

test("what is left out is counted", async () => {
  const w = workspace({ many: "x\n".repeat(60), large: "x".repeat(500) }, { maxFileSize: 200 });
  const { files, message } = await ok(w.findFiles({ search: "x" }));
  expect([files[0].lines_omitted, message]).toEqual([
    10,
    expect.stringMatching(/60 matching lines in 1 file.*1 file too large/),
  ]);
});

test("it can be cancelled on its way", async () => {
  const w = workspace(Object.fromEntries(Array.from({ length: 500 }, (_, i) => [`f${i}`, ""])));
  const cancel = new AbortController();
  setImmediate(() => cancel.abort());
  await refused(w.findFiles({ search: "x" }, { signal: cancel.signal }), "cancelled");
});

test.each([
  ["def \\w+\\(", true],
  ["load|save", true],
  ["^def", true],
  ["def .*:", true],
  ["save(x[0])", false],
  ["*args", false],
])("a search for %s says that it is literal: %s", async (search, says) => {
  const w = workspace({ "a.py": "def load(*args):\n" });
  for (const call of [w.findFiles({ search }), w.readLines({ file_path: "a.py", search })]) {
    expect((await ok(call)).message.includes("literal")).toBe(says);
  }
});

test("a match is found at the end of a file of any size, in any case, and in UTF-16", async () => {
  const sized = [2 ** 18 - 1, 2 ** 18, 2 ** 18 + 1].map((size) => [`${size}`, "Needle".padStart(size, "\n")]);
  const w = workspace({ ...Object.fromEntries(sized), none: "need", wide: Buffer.from("\ufeffNeedle", "utf16le") });
  for (const args of [{ search: "Needle" }, { search: "needle", ignore_case: true }]) {
    expect((await ok(w.findFiles(args))).files.map(({ path }) => path)).toEqual([
      ...sized.map(([name]) => name),
      "wide",
    ]);
  }
});
