// What may stand right below a hunk: the tail of a wrapped line, or the end of a model's tool call.
import { expect, test } from "vitest";
import { applyToText } from "../../../src/index.js";

const ADDS = "@@ -1 +1,2 @@\n a\n+b\n";

test("text that is skipped right below the last added line is quoted", () => {
  expect(applyToText("a\n", `${ADDS}pass --keep.\n`)).toMatchObject({
    text: "a\nb\n",
    warnings: [{ kind: "dropped", message: expect.stringContaining('"pass --keep."') }],
  });
});

test.each([
  `${ADDS}\nThat is all.\n`,
  `\`\`\`diff\n${ADDS}\`\`\`\nThat is all.\n`,
  `${ADDS}-- \n2.50.0\n`,
  `${ADDS}==========\n`,
  `<patch>\n${ADDS}</patch>\n`,
  "@@ -1,2 +1,2 @@\n a\n-x\n+b\nOnly in b: c\n",
])("what cannot be a tail gets no warning: %j", (patch) => {
  const { text, warnings } = applyToText(patch.includes("-x") ? "a\nx\n" : "a\n", patch);
  expect([text, warnings]).toEqual(["a\nb\n", undefined]);
});

test.each([
  "\n</parameter>\n</invoke>\n</function_calls>\n",
  "\n</parameter>\n</function>\n</tool_call>",
  "\n</｜DSML｜parameter>\n</｜DSML｜invoke>\n",
  "\n</x:parameter></x:invoke>\n",
  "</parameter>\n</invoke>\n",
])("the end of a tool call is skipped: %j", (tags) => {
  const { text, warnings } = applyToText("a\n", `@@\n-a\n+b${tags}`);
  expect([text, warnings]).toEqual(["b\n", undefined]);
});

test.each([
  ["@@\n a\n+</parameter>\n+</function>\n", "a\n</parameter>\n</function>\n</function>\n"],
  ["@@\n a\n+<parameter>b</parameter>\n</function>\n", "a\n<parameter>b</parameter>\n</function>\n"],
])("a file's own tags are written: %j", (patch, after) => {
  expect(applyToText("a\n</function>\n", patch).text).toBe(after);
});

test("a change below the tags is not lost", () => {
  expect(applyToText("a\n", "@@\n-a\n+b\n</parameter>\n</invoke>\n+c\n").cause).toBe("malformed");
});
