// A message says only what is so.
import { expect, test } from "vitest";
import { applyToText } from "../../src/index.js";
import { ok, workspace } from "../support/workspace.js";

const wordsOf = ({ error, hint, hunks }) => [error, hint, ...hunks.map(({ reason }) => reason)].join(" ");
const LOST_SIGN = /Start each new line|needs a "\+"|has no "\+"|taken for a removal/;

test.each([
  ["north\neast\nsouth\n", "@@ -1,3 +1,4 @@", "\n north\n east\n+southeast\n west\n"],
  ["north\neast\nsouth\n", "@@ -1,4 +1,5 @@", "\n north\n east\n+southeast\n west\n south\n"],
  ["list:\n- one\nend\n", "@@ -1,3 +1,3 @@", "\n list:\n- one\n+ two\n end\n"],
])("a lost sign is blamed only where the counts allow one: %j, %s", (file, header, body) => {
  const [counted, bare] = [applyToText(file, header + body), applyToText(file, `@@${body}`)];
  expect([counted.cause, bare.cause]).toEqual(["not_found", "not_found"]);
  expect(wordsOf(counted)).not.toMatch(LOST_SIGN);
  expect(wordsOf(bare)).toMatch(LOST_SIGN);
});

test('an offer says "would land", and once it is accepted nothing does', async () => {
  const w = workspace({ "a.ini": "[server]\nport = 80\nworkers = 2\n" });
  const { offer } = await w.applyPatch({
    file_path: "a.ini",
    patch: "@@\n [server]\n-port = 80\n+port = 81\n workers = 8\n",
  });
  expect(offer.guesses[0]).toContain("would land at line 2");
  const accepted = await ok(w.applyPatch({ preview_id: offer.preview_id }));
  expect(accepted.warnings[0].message).toContain("is placed at line 2");
  expect(JSON.stringify(accepted)).not.toContain("would land");
});

test("a hunk for a notebook's cell is shown that cell's JSON strings, from which it can be written", async () => {
  const cell = (...source) => ({ cell_type: "code", metadata: {}, outputs: [], source });
  const notebook = (line) =>
    `${JSON.stringify({ cells: [cell("import x"), cell("go()"), cell('df = load("a")\n', line, "plot(df)")] }, null, 1)}\n`;
  const w = workspace({ "a.ipynb": notebook("df = df.head(10)\n") });
  const patch = '@@\n df = load("a")\n-df = df.head(10)\n+df = df.head(20)\n plot(df)\n';
  const { files, hint } = await w.applyPatch({ file_path: "a.ipynb", patch });
  const [{ reason, nearest }] = files[0].hunks;
  expect([reason, hint]).toEqual([expect.stringContaining("JSON string"), expect.stringContaining("JSON string")]);
  const line = nearest.text.split("\n").find((each) => each.includes("head"));
  await ok(w.applyPatch({ file_path: "a.ipynb", patch: `@@\n-${line}\n+${line.replace("10", "20")}\n` }));
  expect(w.read("a.ipynb")).toBe(notebook("df = df.head(20)\n"));
});

test("a patch of nothing but context is told of signs only if it may have lost one", () => {
  const hintUnder = (header) => applyToText("a\n", `${header}\n a\n b\n`).hint;
  expect(hintUnder("@@ -1,2 +1,2 @@")).toContain("every line is context");
  expect(hintUnder("@@ -1 +1,2 @@")).toContain('each added line with "+"');
});
