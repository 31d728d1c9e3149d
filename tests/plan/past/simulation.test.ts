// An agent reads, patches and resends, while something else edits, formats, checks out and copies functions.
// The file is a list of lines with identities, so the test knows where each patch was meant to land.
import fc from "fast-check";
import { expect, test } from "vitest";
import { applyToText } from "../../../src/index.js";
import { runs } from "../../support/seeds.js";
import { ok, workspace } from "../../support/workspace.js";

const line = (text) => ({ text, identity: Symbol(text) });
const textOf = (lines) => lines.map(({ text }) => `${text}\n`).join("");
const isBody = ({ text }) => text.startsWith(" ");
const pick = (items, n) => items[n % items.length];

/** Functions that differ in one line, so that each tempts the hunks of the others. */
const program = () =>
  ["tea", "milk", "soup"].flatMap((name) =>
    [
      `def serve_${name}(cup):`,
      "    wash(cup)",
      "    warm(cup)",
      `    pour(cup, ${name})`,
      "    stir(cup)",
      "    hand_over(cup)",
      "",
    ].map(line),
  );

function functionAround(lines, at) {
  const start = lines.findLastIndex(({ text }, i) => i <= at && text.startsWith("def "));
  return [start, lines.findIndex(({ text }, i) => i > start && text === "") + 1];
}

/** What others do. Each answers with the new lines. */
const OTHERS = {
  edit: (lines, at, n) => lines.with(at, { ...lines[at], text: `    rinse(cup, ${n})` }),
  insert: (lines, at, n) => lines.toSpliced(at, 0, line(`    note(${n})`)),
  format: (lines) => lines.map((each) => ({ ...each, text: each.text.replace("(cup)", "( cup )") })),
  copy(lines, at, n) {
    const [start, end] = functionAround(lines, at);
    const copy = lines.slice(start, end).map(({ text }) => line(text.replace(/^def \w+/, `def copy_${n}`)));
    return lines.toSpliced(n % 2 ? start : end, 0, ...copy);
  },
  remove(lines, at) {
    const [start, end] = functionAround(lines, at);
    return end - start === lines.length ? lines : lines.toSpliced(start, end - start);
  },
};

/** A patch for `lines` that adds a line below one of them, or in its place. */
function patchFor(lines, at, n, { context, replaces, hasNumber }) {
  const start = Math.max(0, at - context);
  const [above, below] = [lines.slice(start, at), lines.slice(at + 1, at + 1 + (n % 2) * context)];
  const added = line(`    serve(${n})`);
  const kept = ({ text }) => ` ${text}`;
  const body = [...above.map(kept), `${replaces ? "-" : " "}${lines[at].text}`, `+${added.text}`, ...below.map(kept)];
  const header = hasNumber ? `@@ -${start + 1} +${start + 1} @@` : "@@";
  return {
    text: `--- a/bar.py\n+++ b/bar.py\n${header}\n${body.join("\n")}\n`,
    target: lines[at].identity,
    added,
    replaces,
  };
}

/** The lines as the patch means them to become. Undefined where it must not land. */
function meant(lines, { target, added, replaces }) {
  const at = lines.findIndex(({ identity }) => identity === target);
  if (at < 0 || lines.some(({ identity }) => identity === added.identity)) return undefined;
  return replaces ? lines.with(at, added) : lines.toSpliced(at + 1, 0, added);
}

const other = fc.record({ act: fc.constantFrom(...Object.keys(OTHERS), "checkout"), where: fc.nat() });
const turn = fc.record({
  where: fc.nat(),
  style: fc.record({ context: fc.integer({ min: 2, max: 3 }), replaces: fc.boolean(), hasNumber: fc.boolean() }),
  before: fc.array(other, { maxLength: 2 }),
  resentAfter: fc.option(fc.array(other, { maxLength: 1 })),
});

test("each patch lands where it was meant or nowhere", async () => {
  const seen = { merged: 0, resent: 0, byText: 0, lost: 0 };
  const property = fc.asyncProperty(fc.array(turn, { minLength: 1, maxLength: 3 }), async (turns) => {
    const committed = program();
    const w = workspace({ "bar.py": textOf(committed) }, { syntax: "off" });
    let [lines, serial] = [committed, 100];
    const bodyLine = (where) => lines.indexOf(pick(lines.filter(isBody), where));
    const meddle = (acts) => {
      for (const { act, where } of acts)
        lines = act === "checkout" ? committed : OTHERS[act](lines, bodyLine(where), serial++);
      w.write("bar.py", textOf(lines));
    };
    const known = new Set();
    const send = async (patch, read) => {
      const wanted = meant(lines, patch);
      const byText = applyToText(textOf(lines), patch.text);
      const isRightByText = wanted !== undefined && byText.text === textOf(wanted);
      // Nothing can tell that a patch was not written for a version that the server knows, nor a copy from a rename.
      const [names, namesRead] = [lines, read].map((each) =>
        each.map(({ text }) => text.replaceAll(" ", "")).filter((text) => text.startsWith("def")),
      );
      const looksRenamed =
        !wanted && names.some((name) => !namesRead.includes(name)) && namesRead.some((name) => !names.includes(name));
      const hasMovedOn = names.join() !== namesRead.join();
      if (!isRightByText && byText.success && (looksRenamed || (known.has(textOf(lines)) && hasMovedOn))) return false;
      const before = textOf(lines);
      const result = await w.applyPatch({ patch: patch.text });
      if (result.success) known.add(before).add(w.read("bar.py"));
      if (result.success) lines = wanted ?? [];
      expect(w.read("bar.py"), patch.text).toBe(textOf(lines));
      seen.merged += Number(result.files[0].hunks?.[0]?.status === "merged");
      seen.byText += Number(isRightByText);
      seen.lost += Number(isRightByText && !result.success);
      return result.success;
    };
    for (const { where, style, before, resentAfter } of turns) {
      await ok(w.readLines({ file_path: "bar.py" }));
      const read = lines;
      known.add(textOf(read));
      const patch = patchFor(lines, bodyLine(where), serial++, style);
      // A hunk that was ambiguous as it was written has no version to be known by.
      if (!applyToText(textOf(lines), patch.text).success) continue;
      meddle(before);
      if (!(await send(patch, read)) || !resentAfter) continue;
      meddle(resentAfter);
      seen.resent += Number(!(await send(patch, read)));
    }
  });
  await fc.assert(property, runs(120));
  expect(Math.min(seen.merged, seen.resent)).toBeGreaterThan(0);
  // A hunk that lands by its text is held up only by a twin that could as well be meant.
  expect(seen.lost).toBeLessThan(seen.byText / 20);
});
