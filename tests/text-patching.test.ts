// A string is patched by the same rules as a file.
import { expect, test } from "vitest";
import { applyToText, parsePatch } from "../src/index.js";
import { creation, folder, git, numbered } from "./support/folders.js";
import { ok, workspace } from "./support/workspace.js";

test("a NUL byte is refused", () => {
  expect(applyToText("a\n", "@@\n-a\n+b\0\n").cause).toBe("binary");
  expect(applyToText("a\n\0\n", "@@\n-a\n+b\n").cause).toBe("binary");
});

test("a new file that the text already is counts as applied", () => {
  expect(applyToText("x\n", "--- /dev/null\n+++ b/f\n@@\n+x\n").cause).toBe("already_applied");
});

test("a deletion by its hash empties only the text that has that hash", () => {
  const root = folder({ x: "a\n" });
  const hash = git(root, ["hash-object", "x"]).text.trim();
  const patch = `diff --git a/x b/x\ndeleted file mode 100644\nindex ${hash}..0000000\n`;
  expect([applyToText("a\n", patch).text, applyToText("b\n", patch).cause]).toEqual(["", "not_found"]);
});

test("an unknown option gets a warning", () => {
  expect(applyToText("a\n", "@@\n-a\n+b\n", { fuzz: 2 })).toMatchObject({
    text: "b\n",
    warnings: [{ kind: "option", message: expect.stringContaining('"fuzz"') }],
  });
});

test("a result that only the text shows is named by its function", () => {
  const { message } = applyToText("def a():\n    go()\n    new()\n", "@@\n     go()\n-    old()\n+    new()\n");
  expect(message).toContain("already applied, in a.");
});

test("an overwrite counts the lines that it takes away, in the history too", async () => {
  const w = workspace({ a: numbered(100) });
  const { changes } = await ok(w.applyPatch({ patch: creation("a"), guess: true }));
  expect([changes.lines_removed, (await ok(w.patchHistory({}))).history[0].lines_removed]).toEqual([100, 100]);
});

test("a refusal's message is whole, whatever the file is called", () => {
  const { message } = applyToText("a\n", "--- a/Mr. Smith.txt\n+++ b/Mr. Smith.txt\n@@\n-b\n+c\n");
  expect(message).toBe("Hunk 1 of Mr. Smith.txt was not found.");
});

test("options are read as a tool's arguments are", () => {
  const loose = (options) => applyToText("  a\n", "@@\n-a\n+b\n", options);
  expect([{ strict: "false" }, { strict: null }, null].map((options) => loose(options).success)).toEqual([
    true,
    true,
    true,
  ]);
  expect(loose({ strict: "true" }).cause).toBe("not_found");
  for (const options of [{ strict: 1 }, { guess: "yes" }, "strict", true]) {
    const { cause, warnings } = loose(options);
    expect([cause, warnings]).toEqual(["bad_argument", undefined]);
  }
});

test.each([undefined, null, 7, Buffer.from("@@\n-a\n+b\n"), {}])("%j is no patch and no text", (wrong) => {
  expect(() => parsePatch(wrong)).toThrow(expect.objectContaining({ cause: "bad_argument" }));
  expect([applyToText("a\n", wrong).cause, applyToText(wrong, "@@\n-a\n+b\n").cause]).toEqual([
    "bad_argument",
    "bad_argument",
  ]);
});

test("a patch that a program built is checked field by field", () => {
  const patch = parsePatch("@@\n-a\n+b\n");
  patch.files[0].hunks[0].lines[1].kind = "added";
  expect(applyToText("a\n", patch)).toMatchObject({
    cause: "bad_argument",
    error: expect.stringContaining("files.0.hunks.0.lines.1.kind"),
  });
});
