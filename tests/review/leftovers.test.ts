// What a merge or a tool has put into a text, and an edit then leaves in the file.
import { describe, expect, test } from "vitest";
import { diffText, formatPatch } from "../../src/index.js";
import { ok, workspace } from "../support/workspace.js";

function validate(name, before, after, options = {}) {
  const patch = formatPatch(diffText(before, after, { name }));
  return workspace({ [name]: before }, options).validatePatch({ patch, strict: true });
}

const messagesOf = async (...args) => ((await ok(validate(...args))).warnings ?? []).map(({ message }) => message);

describe("a conflict marker", () => {
  const CONFLICT = "<<<<<<< ours\na\n=======\nb\n>>>>>>> theirs\n";

  test.each([
    [CONFLICT, "b\n>>>>>>> theirs\n", '2:1: the conflict marker ">>>>>>>" is left in the file.'],
    [CONFLICT, "a\n=======\nb\n", '2:1: the conflict marker "=======" is left in the file.'],
    [
      `${CONFLICT}x\ny\n${CONFLICT}`,
      `a\nx\ny\n${CONFLICT}`,
      '4:1: the conflict marker "<<<<<<<" is left in the file, and 2 more below it.',
    ],
    ["a\n", CONFLICT, '1:1: the conflict marker "<<<<<<<" is left in the file, and 2 more below it.'],
  ])("is noticed from %j to %j", async (before, after, words) => {
    expect(await messagesOf("f", before, after)).toEqual([`f:${words}`]);
  });

  test.each([
    [`Heading\n=======\n${CONFLICT}`, "Heading\n=======\nb\n"],
    [`x\n${CONFLICT}`, `y\n${CONFLICT}`],
    ["a\n", "Heading\n=======\n<<<<<<<<<<\n"],
  ])("is no matter from %j to %j", async (before, after) => {
    expect(await messagesOf("f", before, after)).toEqual([]);
  });
});

describe("a tool's mark", () => {
  test.each([
    ["key = k-1\n", "key = ***REDACTED***\n", "***REDACTED***"],
    ["a = ***REDACTED***\nb = 2\n", "a = ***REDACTED***\nb = ***REDACTED***\n", "***REDACTED***"],
    ["a\n", "a\n[Showing lines 1-50 of 200. Use offset=51 to continue.]\n", "[Showing lines 1-50"],
    ["a\n", "a\nb</parameter>\n", "</parameter>"],
    ["a\n", "a\n</｜DSML｜invoke>\n", "</｜DSML｜invoke>"],
  ])("is noticed from %j to %j", async (before, after, mark) => {
    expect(await messagesOf("f", before, after)).toEqual([expect.stringContaining(`f gains "${mark}`)]);
  });

  test.each([
    ['mask("***REDACTED***")\n', 'hide("***REDACTED***")\n'],
    [`<parameter name="a">${"\n".repeat(9)}b\n`, `<parameter name="a">${"\n".repeat(9)}b\n</parameter>\n`],
    ["a\n", 'a\nend = "</invoke>";\n'],
  ])("is the file's own from %j to %j", async (before, after) => {
    expect(await messagesOf("f", before, after)).toEqual([]);
  });

  test("is the file's own in UTF-16 too", async () => {
    const w = workspace({ f: Buffer.from("\ufeff<parameter>\na\n", "utf16le") });
    const { warnings } = await ok(w.applyPatch({ file_path: "f", patch: "@@\n a\n+</parameter>\n" }));
    expect(warnings).toBeUndefined();
  });
});
