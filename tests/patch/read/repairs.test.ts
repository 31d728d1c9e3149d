import { describe, expect, test } from "vitest";
import { applyToText } from "../../../src/index.js";
import { ok, refused, workspace } from "../../support/workspace.js";

const CODE = "def brew(pot):\n    pot.fill()\n\n    pot.heat(80)\n    return pot\n";
const HOTTER = CODE.replace("80", "90");

/** The hunk is refused as it is, and guessing gives `after` for the one reason that matches `guess`. */
function expectOffer(before, hunk, after, guess) {
  expect(applyToText(before, hunk)).toMatchObject({ success: false, cause: "not_found" });
  expect(applyToText(before, hunk, { guess: true, strict: true }).success).toBe(false);
  expect(applyToText(before, hunk, { guess: true })).toMatchObject({
    text: after,
    warnings: [{ kind: "guess", message: expect.stringMatching(guess) }],
  });
}

const expectNoOffer = (before, hunk) => expect(applyToText(before, hunk, { guess: true }).success).toBe(false);

describe("line numbers", () => {
  const READERS = ["N\t", "     N\t", "     N→", "N: ", "N:", "N | ", "N|", "0000N| ", "LN: ", "N  "];

  test.each(READERS)("in the form %j are taken off", (form) => {
    const at = (line) => form.replace("N", line);
    const old = `@@\n ${at(2)}    pot.fill()\n ${at(3).trimEnd()}\n-${at(4)}    pot.heat(80)\n`;
    for (const added of ["    pot.heat(90)", `${at(4)}    pot.heat(90)`])
      expectOffer(CODE, `${old}+${added}\n ${at(5)}    return pot\n`, HOTTER, /line numbers/);
  });

  test("from read_lines are offered, and tell twins apart", async () => {
    const w = workspace({ x: "go\nstop\ngo\nstop\n" });
    const { text } = await ok(w.readLines({ file_path: "x", start_line: 3, end_line: 4 }));
    const [go, stop] = text.split("\n");
    const { offer, hint } = await refused(
      w.applyPatch({ patch: `--- x\n+++ x\n@@\n${go}\n-${stop}\n+wait\n` }),
      "not_found",
    );
    expect(hint).toContain("Leave out the number");
    await ok(w.applyPatch({ preview_id: offer.preview_id }));
    expect(w.read("x")).toBe("go\nstop\ngo\nwait\n");
  });

  test.each(["@@\n 1\ta\n-b\n+x\n 3\tc\n", "@@\n a\n-2\tb\n+2\tx\n c\n", "@@\n- 2 | b\n+ 2 | x\n"])(
    "may be on only some lines: %j",
    (hunk) => expectOffer("a\nb\nc\n", hunk, "a\nx\nc\n", /line numbers/),
  );

  test("stay on an added line that is not numbered like the others", () => {
    expectOffer(
      "codes = {\n}\n",
      "@@\n 1\tcodes = {\n+2: 'two',\n 2\t}\n",
      "codes = {\n2: 'two',\n}\n",
      /line numbers/,
    );
  });

  test("that are the file's own stay", () => {
    expect(applyToText("1\ttea\n2\trice\n", "@@\n 1\ttea\n-2\trice\n+2\toats\n").text).toBe("1\ttea\n2\toats\n");
    expectNoOffer("apples\n", "@@\n-2 apples\n+3 pears\n");
  });
});

describe("escapes", () => {
  test("entities throughout are decoded once", () => {
    const hunk = "@@\n &lt;p&gt;\n-Tea\n+&quot;Tea&quot; &amp;amp; rice&#39;s\n &lt;/p&gt;\n";
    expectOffer("<p>\nTea\n</p>\n", hunk, `<p>\n"Tea" &amp; rice's\n</p>\n`, /entities/);
  });

  test("entities are not written because the context is nearly right", () => {
    const before = "open();\nfill();\nif (temperature_of_the_water < boiling_point_here) {\n  heat();\n}\nshut();\n";
    const hunk =
      "@@\n open();\n fill();\n if (temperature_of_the_water &lt; boiling_point_here) {\n   heat();\n+  wait(a &amp;&amp; b);\n }\n shut();\n";
    expectOffer(before, hunk, before.replace("heat();\n", "heat();\n  wait(a && b);\n"), /entities/);
  });

  test("doubled backslashes are halved, ahead of the guess that a line is misquoted", () => {
    const before = "def cut(s):\n    parts = split(r',\\s*', s)\n    return parts\n";
    const hunk =
      "@@\n def cut(s):\n-    parts = split(r',\\\\s*', s)\n+    parts = split(r';\\\\s*', s)\n     return parts\n";
    expectOffer(before, hunk, before.replace(",\\", ";\\"), /backslashes/);
  });

  test("that are not throughout are left alone", () => {
    expectNoOffer("<b>\n", "@@\n-&lt;b&gt;\n+<i>&lt;\n");
    expectNoOffer("a\\b\n", "@@\n-a\\\\b\n+a\\c\n");
    expect(applyToText("a\n", "@@\n a\n+&lt; \\\\\n").text).toBe("a\n&lt; \\\\\n");
  });
});

describe("removed lines that are also given as context", () => {
  test.each([
    "@@\n     pot.heat(80)\n-    pot.heat(80)\n+    pot.heat(90)\n",
    "@@\n\n     pot.heat(80)\n     return pot\n-    pot.heat(80)\n-    return pot\n+    pot.heat(90)\n+    return pot\n",
  ])("count once: %j", (hunk) => expectOffer(CODE, hunk, HOTTER, /repeats its removed lines/));

  test("count twice where the file has them twice", () => {
    expect(applyToText("a\na\n", "@@\n a\n-a\n+b\n").text).toBe("a\nb\n");
  });
});

describe("a part of a line", () => {
  test.each(["@@", "@@ -1 +1 @@"])("is replaced, and the rest stays: %s", (header) => {
    const before = "# Tea\r\n\r\n  Warm the pot, then add two spoons.\r\n";
    expectOffer(
      before,
      `${header}\n-add two\n+add $& three\n`,
      before.replace("two", () => "$& three"),
      /part of a longer line/,
    );
  });

  test.each([
    ["inside a word", "max = 10\n", "-x = 1\n+x = 2\n"],
    ["that stands twice", "say go now\nthen go on\n", "-go\n+stop\n"],
    ["that is indented", "so  go now\n", "- go\n+ stop\n"],
    ["with context", "one\nsay go now\n", " one\n-go\n+stop\n"],
    ["whose result is there", "say go on now\n", "-go\n+go on\n"],
  ])("%s is not", (_, before, lines) => expectNoOffer(before, `@@\n${lines}`));
});

describe("tabs that are written as \\t", () => {
  test("are offered as indentation, and a string keeps its escape", () => {
    const hunk = '@@\n \\tif x {\n-\\t\\tcut("\\t")\n+\\t\\tsplit("\\t")\n';
    expectOffer('\tif x {\n\t\tcut("\\t")\n', hunk, '\tif x {\n\t\tsplit("\\t")\n', /taken as a tab/);
  });

  test("are offered between cells, where the file has tabs there", () => {
    expectOffer("id\tname\n7\tann\n", "@@\n id\\tname\n-7\\tann\n+7\\tbob\n", "id\tname\n7\tbob\n", /taken as a tab/);
  });

  test("stay where the file has them so", () => {
    expect(applyToText("\\title{a}\n", "@@\n-\\title{a}\n+\\title{b}\n").text).toBe("\\title{b}\n");
  });
});
