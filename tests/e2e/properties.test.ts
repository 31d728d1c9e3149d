import fs from "node:fs";
import fc from "fast-check";
import iconv from "iconv-lite";
import parseDiff from "parse-diff";
import { expect, test } from "vitest";
import { applyDelta, encodeDelta } from "../../src/diff/delta.js";
import { merge } from "../../src/diff/merge.js";
import { applyToText, diffText, formatPatch, parsePatch, reversePatch, SurepatchError } from "../../src/index.js";
import { hunksOf, type Patch, tally } from "../../src/patch/model.js";
import { folder, git, lay } from "../support/folders.js";
import { runs } from "../support/seeds.js";
import { ok, workspace } from "../support/workspace.js";

/** Few and alike, so that hunks fit in several places, and with every line that could pass for patch syntax. */
const TRICKY = [
  "",
  " ",
  "a",
  "a ",
  "  a",
  "\ta",
  "b",
  "}",
  "é",
  "-- a/x",
  "++ b/x",
  "- ",
  "@@ -1 +1 @@",
  "```",
  "\\ No",
  "*** End Patch",
  "<patch>",
  "x\ry",
];
const word = fc.oneof(
  fc.constantFrom(...TRICKY),
  fc.nat(30).map((n) => `value_${n} = ${n % 3}`),
);
const line = (ends) => fc.tuple(word, fc.constantFrom(...ends)).map((parts) => parts.join(""));

const pairOf = (ends) =>
  fc
    .tuple(
      fc.array(line(ends), { maxLength: 30, size: "max" }),
      fc.array(fc.tuple(fc.nat(30), fc.nat(2), fc.array(line(ends), { maxLength: 3 })), { maxLength: 4 }),
      fc.array(fc.boolean(), { minLength: 2, maxLength: 2 }),
    )
    .map(([lines, edits, unterminated]) => {
      const edited = edits.reduce((all, [at, count, added]) => all.toSpliced(at, count, ...added), lines);
      return [lines, edited].map((all, i) => (unterminated[i] ? all.join("").replace(/\r?\n$/, "") : all.join("")));
    });
const pair = fc.oneof(pairOf(["\n"]), pairOf(["\r\n"]), pairOf(["\n", "\r\n"]));
const context = fc.integer({ min: 1, max: 4 });
const diff = (a, b, lines = 3) => formatPatch(diffText(a, b, { name: "x", context: lines }));

test("a diff turns a into b, and back", () => {
  const property = fc.property(pair, context, ([a, b], lines) => {
    const patch = diff(a, b, lines);
    expect(applyToText(a, patch, { strict: true })).toMatchObject({ text: b });
    expect(applyToText(b, reversePatch(parsePatch(patch)), { strict: true })).toMatchObject({ text: a });
    const tolerant = applyToText(a, patch);
    expect(tolerant.success ? tolerant.text : tolerant.cause).toBeOneOf([b, "already_applied"]);
  });
  fc.assert(property, runs(1500));
});

test("so does a diff without context", () => {
  const property = fc.property(pairOf(["\n"]), ([a, b]) => {
    // Without context, changed lines can spell a file header just before an @@, and that is read as one.
    fc.pre(!diff(a, b, 0).includes("\n--- a/x\n+++ b/x\n@@", diff(a, b, 0).indexOf("@@")));
    expect(applyToText(a, diff(a, b, 0), { strict: true })).toMatchObject({ text: b });
  });
  fc.assert(property, runs(500));
});

test("in every encoding, a generated patch lands and undo restores the bytes", async () => {
  const w = workspace();
  const encodings = fc.constantFrom(
    ["utf8", false],
    ["utf8", true],
    ["utf16le", true],
    ["utf16be", true],
    ["win1252", false],
  );
  const property = fc.asyncProperty(pair, encodings, async (texts, [encoding, addBOM]) => {
    const [a, b] = texts.map((text) => iconv.encode(`thé\n${text}`, encoding, { addBOM }));
    fc.pre(!a.equals(b));
    fs.rmSync(w.at("p"), { force: true });
    lay(w.root, { a, b });
    await ok(w.generatePatch({ original_file: "a", modified_file: "b", output_file: "p" }));
    const { change_id } = await ok(w.applyPatch({ patch_file: "p", strict: true }));
    expect(fs.readFileSync(w.at("a"))).toEqual(b);
    await ok(w.revertPatch({ change_id }));
    expect(fs.readFileSync(w.at("a"))).toEqual(a);
  });
  await fc.assert(property, runs(60));
});

test("git and parse-diff accept our diffs, and we accept git's", () => {
  const root = folder();
  const property = fc.property(pair, context, ([a, b], lines) => {
    fc.pre(a !== b);
    lay(root, { x: a, y: b });
    expect(
      applyToText(a, git(root, ["diff", "--no-index", `-U${lines}`, "x", "y"]).text, { strict: true }),
    ).toMatchObject({ text: b });
    const patch = diff(a, b, lines);
    expect(git(root, ["apply", "--whitespace=nowarn"], patch).status).toBe(0);
    expect(fs.readFileSync(`${root}/x`, "utf8")).toBe(b);
    const { added, removed } = tally(hunksOf(parsePatch(patch)));
    expect(parseDiff(patch)).toMatchObject([{ additions: added, deletions: removed }]);
  });
  fc.assert(property, runs(100));
});

const SYNTAX = [
  ...[
    "--- a/x",
    "+++ b/x",
    "--- /dev/null",
    "diff --git a/x b/x",
    "@@",
    "@@ -1,2 +1,2 @@",
    "@@ -0,0 +1 @@",
    "rename from x",
    "new file mode 100644",
  ],
  ...["*** Begin Patch", "*** End Patch", "*** Update File: x", "*** Add File: y", "*** Move to: z", "*** End of File"],
  ...["```", "```diff", "</patch>", "", " a", "bare", "Some words.", "\\ No newline at end of file", "-- ", "..."],
];

test("any text gives a patch or a typed failure", () => {
  const soup = fc.array(fc.oneof(fc.constantFrom(...SYNTAX, "+p", "-m"), fc.string()), { maxLength: 25, size: "max" });
  const property = fc.property(soup, (lines) => {
    expect(applyToText("a\nm\n", lines.join("\n")).cause).not.toBe("internal_error");
  });
  fc.assert(property, runs(3000));
});

test("no + or - line of a hunk is dropped, whatever the counts and the lines between", () => {
  const filler = fc.constantFrom(
    "",
    " a",
    "bare",
    "Some words.",
    "```",
    "@@",
    "@@ -1,2 +1,2 @@",
    "\\ No newline",
    "-- ",
    "+++ b",
    "--- a",
  );
  const body = fc.array(fc.oneof(filler, fc.constantFrom("+", "-")), { maxLength: 14, size: "max" });
  const property = fc.property(fc.nat(5), fc.nat(5), body, (old, fresh, written) => {
    const lines = written.map((text, i) => (/^[+-]$/.test(text) ? `${text}mark${i}` : text));
    let patch: Patch;
    try {
      patch = parsePatch(`--- a/x\n+++ b/x\n@@ -1,${old} +1,${fresh} @@\n${lines.join("\n")}\n`);
    } catch (error) {
      expect(error).toBeInstanceOf(SurepatchError);
      return;
    }
    const marks = (text) => text.match(/^[+-]mark\d+/gm) ?? [];
    expect(marks(formatPatch(patch))).toEqual(marks(lines.join("\n")));
  });
  fc.assert(property, runs(3000));
});

const DAMAGE = [
  (text) => (text.startsWith("@@") ? "@@" : text),
  (text) => (text.startsWith(" ") ? `${text} ` : text),
  (text) => (text.startsWith(" ") ? text.replace("value", "valve") : text),
  (text) => (text.startsWith(" ") ? [] : text),
  (text) => (text.startsWith(" ") ? [text, " "] : text),
  (text) => (text.startsWith("-") ? `${text}x` : text),
];
const damaged = fc
  .tuple(pairOf(["\n"]), fc.array(fc.tuple(fc.nat(40), fc.constantFrom(...DAMAGE)), { maxLength: 6 }))
  .map(([texts, damage]) => {
    const [a, b] = texts.map((text) => `${text.replace(/^(--|\+\+) /gm, "")}\n`);
    const hunks = diff(a, b).split("\n").slice(3);
    const hurt = damage.reduce(
      (lines, [at, spoil]) => lines.flatMap((text, i) => (i === at % lines.length ? spoil(text) : text)),
      hunks,
    );
    return { a, patch: hurt.join("\n") };
  });

test("a success changes exactly the patch's added and removed lines", () => {
  const bag = (lines) => lines.map((text) => text.replace(/\s+/g, "")).sort();
  const property = fc.property(damaged, ({ a, patch }) => {
    const result = applyToText(a, patch);
    fc.pre(result.success);
    const signed = (sign) => patch.split("\n").flatMap((text) => (text[0] === sign ? text.slice(1) : []));
    expect(bag([...result.text.split("\n"), ...signed("-")])).toEqual(bag([...a.split("\n"), ...signed("+")]));
  });
  fc.assert(property, runs(1500));
});

test("a refusal writes nothing", async () => {
  const w = workspace();
  const property = fc.asyncProperty(damaged, async ({ a, patch }) => {
    lay(w.root, { x: a, first: "1\n" });
    const before = w.tree();
    const result = await w.applyPatch({ patch: `--- first\n+++ first\n@@\n-1\n+2\n--- x\n+++ x\n${patch}` });
    fc.pre(!result.success);
    expect(w.tree()).toEqual(before);
  });
  await fc.assert(property, runs(40));
});

test("a merge keeps both sides' edits where they are apart", () => {
  const property = fc.property(pairOf(["\n"]), pair, (top, [low, lowEdited]) => {
    const wall = Array.from({ length: 50 }, (_, i) => `\nwall ${i}`).join("");
    const join = (above, below) => Buffer.from(`${above}${wall}\n${below}`);
    const merged = merge(join(top[0], low), join(top[1], low), join(top[0], lowEdited));
    expect(merged).toEqual({ bytes: join(top[1], lowEdited) });
  });
  fc.assert(property, runs(300));
});

test("a delta rebuilds its target", () => {
  const property = fc.property(pair, fc.integer({ min: 1, max: 400 }), (texts, times) => {
    const [base, target] = texts.map((text) => Buffer.from(text.repeat(times)));
    expect(applyDelta(base, encodeDelta(base, target), target.length)?.equals(target)).toBe(true);
  });
  fc.assert(property, runs(500));
});
