import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { applyToText, parsePatch } from "../../src/index.js";
import { ok, refused, workspace } from "../support/workspace.js";

const NO_NEWLINE = "\n\\ No newline at end of file\n";

test.each([
  ["added lines take their neighbours' ends", "a\r\nb\r\n", "@@\n a\n+x\n b\n", "a\r\nx\r\nb\r\n"],
  ["mixed ends stay mixed", "a\nb\r\nc\n", "@@\n-a\n-b\n+A\n+B\n c\n", "A\nB\r\nc\n"],
  ["a patch may change line ends", "a\r\nb\r\n", "@@\n-a\r\n+a\n b\r\n", "a\nb\r\n"],
  ["a CRLF body does not infect an LF file", "a\nb\n", "@@\n a\r\n+x\r\n", "a\nx\nb\n"],
  ["only LF ends a line", "a\rb\f\u2028c\nd\n", "@@ -2 +2 @@\n-d\n+D\n", "a\rb\f\u2028c\nD\n"],
  ["an absent final newline stays absent", "a\r\nb", "@@\n b\n+c\n", "a\r\nb\r\nc"],
  ["also when the last line goes", "a\nb", "@@\n a\n-b\n", "a"],
  ["a marker adds it", "a", `@@\n-a${NO_NEWLINE}+a\n`, "a\n"],
  ["a marker removes it", "a\n", `@@\n-a\n+a${NO_NEWLINE}`, "a"],
  ["a marker in mid-file is noise", "a\nb\n", `@@\n-a\n+A${NO_NEWLINE}`, "A\nb\n"],
  ["a CR before the marker is content", "a\n", `@@\n-a\n+a\r${NO_NEWLINE}`, "a\r"],
  ["a BOM stays in front", "\ufeffa\n", "@@\n+top\n a\n", "\ufefftop\na\n"],
  ["also above context that shows it", "\ufeffa\n", "@@\n+top\n \ufeffa\n", "\ufefftop\na\n"],
  ["a trimmed CRLF patch keeps its last CR", "a\r\n", "@@\n-a\r\n+b", "b\r\n"],
  ["a patch that shows the BOM may remove it", "\ufeffa\n", "@@\n-\ufeffa\n+a\n", "a\n"],
  ["replacement patterns are literal", "a\n", "@@\n-a\n+$& $1 \\n &amp;\n", "$& $1 \\n &amp;\n"],
])("%s", (_, before, patch, after) => {
  expect(applyToText(before, patch)).toMatchObject({ success: true, text: after });
});

test.each([65_535, 65_536, 200_000])("%i added bytes keep the absence of a final newline", (size) => {
  const added = `${"x".repeat(size - 3)}\ny`;
  expect(applyToText("a", `@@\n a\n${added.replace(/^/gm, "+")}\n`).text).toBe(`a\n${added}`);
});

test("fitting a patch to one text leaves it as it was for the next", () => {
  const patch = parsePatch("@@\n a\n+b\n");
  expect([applyToText("  a\r\n", patch).text, applyToText("a\n", patch).text]).toEqual(["  a\r\n  b\r\n", "a\nb\n"]);
});

describe("encodings", () => {
  const saved = (text, encoding) => iconv.encode(text, encoding, { addBOM: encoding.startsWith("utf16") });
  const shown = (text, encoding) => ({ x: saved(text, encoding).toString("latin1") });

  test.each([
    ["utf16le", "thé\r\nb\r\n", " thé\n-b\n+☕\n", "thé\r\n☕\r\n"],
    ["utf16be", "thé\nb\n", " thé\n-b\n+☕\n", "thé\n☕\n"],
    ["win1252", "thé\nb\n", "-b\n+c\n", "thé\nc\n"],
    ["win1252", "crème\nb\n", " crème\n-b\n+glacé\n", "crème\nglacé\n"],
    ["win1251", "чай\nb\n", " чай\n-b\n+кофе\n", "чай\nкофе\n"],
    ["shiftjis", "お茶\nb\n", " お茶\n-b\n+表示\n", "お茶\n表示\n"],
  ])("%s is kept", async (encoding, before, hunk, after) => {
    const w = workspace({ x: saved(before, encoding) });
    await ok(w.applyPatch({ file_path: "x", patch: `@@\n${hunk}` }));
    expect(w.tree()).toEqual(shown(after, encoding));
  });

  test.each([
    ["no line shows the encoding", "-b\n+glacé\n", "unknown_encoding"],
    ["the encodings that match disagree", " thé\n-b\n+5 €\n", "unknown_encoding"],
    ["the encoding cannot hold the text", " thé\n-b\n+złoty\n", "unencodable"],
  ])("nothing is guessed when %s", async (_, hunk, cause) => {
    const w = workspace({ x: saved("thé\nb\n", "win1252") });
    await refused(w.applyPatch({ file_path: "x", patch: `@@\n${hunk}` }), cause);
    expect(w.tree()).toEqual(shown("thé\nb\n", "win1252"));
  });

  test("a named encoding serves reading, line edits and diffs", async () => {
    const w = workspace({ x: saved("thé\nb\n", "win1252") }, { encoding: "windows-1252" });
    const { text, revision } = await ok(w.readLines({ file_path: "x" }));
    const { diff } = await ok(
      w.replaceLines({ file_path: "x", revision, edits: [{ start_line: 1, end_line: 1, content: "5 €" }] }),
    );
    expect([text, w.tree()]).toEqual(["1\tthé\n2\tb\n", shown("5 €\nb\n", "win1252")]);
    expect(diff).toContain("-thé\n+5 €\n");
  });

  test.each([
    ["utf16le", "utf8"],
    ["win1252", "win1252"],
    ["win1252", "utf8"],
  ])("a patch file in %s applies to a file in %s", async (ofPatch, ofFile) => {
    const w = workspace({
      x: saved("crème\nb\n", ofFile),
      p: saved("--- x\r\n+++ x\r\n@@\r\n crème\r\n-b\r\n+glacé\r\n", ofPatch),
    });
    await ok(w.applyPatch({ patch_file: "p" }));
    expect(w.tree()).toMatchObject(shown("crème\nglacé\n", ofFile));
  });

  test("half a surrogate pair is refused", async () => {
    await refused(
      workspace({ x: "a\n" }).applyPatch({ file_path: "x", patch: "@@\n-a\n+\ud83d\n" }),
      "unknown_encoding",
    );
  });
});
