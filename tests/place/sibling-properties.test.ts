// A true edit to one of several like functions, sent after the file has moved on. It lands there, or nowhere.
import fc from "fast-check";
import { expect, test } from "vitest";
import { applyToText } from "../../src/index.js";
import { runs } from "../support/seeds.js";

const LANGUAGES = [
  { open: (name) => [`def ${name}(job):`], close: [""], indent: "    " },
  { open: (name) => [`export function ${name}(job) {`], close: ["}", ""], indent: "  " },
  { open: (name) => [`test("${name} works", async () => {`], close: ["});", ""], indent: "  " },
  { open: (name) => [`func (q *Queue) ${name}(job Job) error {`], close: ["}", ""], indent: "\t" },
  { open: (name) => [`static int ${name}(job_t *job)`, "{"], close: ["}", ""], indent: "    " },
];
const NAMES = ["enqueue", "cancel", "retry", "finish", "archive"];
const STEPS = [
  "lock(queue)",
  "load(job)",
  "check(owner)",
  "count(tries)",
  "store(job)",
  "notify(owner)",
  "unlock(queue)",
];

/** Every function has the same steps, but for a few that each has in its own way. */
const program = fc.record({
  language: fc.constantFrom(...LANGUAGES),
  quirks: fc.array(fc.uniqueArray(fc.nat(STEPS.length - 1), { maxLength: 2 }), {
    minLength: 2,
    maxLength: NAMES.length,
  }),
  target: fc.nat(),
  step: fc.integer({ min: 1, max: STEPS.length - 2 }),
  edit: fc.constantFrom("replace", "insert", "remove"),
  style: fc.constantFrom("heading", "anchor", "quote", "opener", "git", "number"),
  drift: fc.constantFrom("none", "delete", "rewrite", "context", "move", "patch"),
});

function scene({ language, quirks, target: pick, step, edit, style, drift }) {
  const { open, close, indent } = language;
  const target = pick % quirks.length;
  const bodies = quirks.map((own, f) =>
    STEPS.map((text, i) => indent + (own.includes(i) ? `${NAMES[f]}_${text}` : text)),
  );
  const block = (f, body = bodies[f]) => [...open(NAMES[f]), ...body, ...close];
  const body = bodies[target];
  const [removed, added] = [edit === "insert" ? 0 : 1, edit === "remove" ? [] : [`${indent}trace(job)`]];
  const edited = (lines) => lines.toSpliced(step, removed, ...added);

  const from = style === "opener" ? 0 : Math.max(0, step - 3);
  const context = (lines) => lines.map((line) => ` ${line}`);
  const lines = [
    ...context([...(style === "opener" ? open(NAMES[target]) : []), ...body.slice(from, step)]),
    ...body.slice(step, step + removed).map((line) => `-${line}`),
    ...added.map((line) => `+${line}`),
    ...context(body.slice(step + removed, step + removed + 3)),
  ];
  const [title] = open(NAMES[target]);
  const line = target * block(0).length + open("").length + from + 1;
  const count = (sign) => lines.filter((each) => each[0] !== sign).length;
  const numbers = `@@ -${line},${count("+")} +${line},${count("-")} @@`;
  const header = {
    heading: `@@ ${title}`,
    anchor: `@@ ${title}`,
    quote: `@@\n ${title}\n@@`,
    opener: "@@",
    git: `${numbers} ${title}`,
    number: numbers,
  }[style];
  const hunk = `${header}\n${lines.join("\n")}\n`;

  const now =
    {
      rewrite: body.with(step, `${indent}something(entirely, other)`),
      context: body.with(step - 1, `${indent}something(entirely, other)`),
      patch: edited(body),
    }[drift] ?? body;
  const order = drift === "move" ? [...bodies.keys()].reverse() : [...bodies.keys()];
  const text = (own) =>
    `${order.flatMap((f) => (f !== target ? block(f) : drift === "delete" ? [] : block(f, own))).join("\n")}\n`;
  const isGone = drift === "delete" || drift === "patch" || (drift === "rewrite" && removed > 0);
  return {
    file: text(now),
    patch: ["anchor", "quote"].includes(style) ? `*** Begin Patch\n*** Update File: x\n${hunk}*** End Patch\n` : hunk,
    meant: isGone ? undefined : text(edited(now)),
  };
}

/** Where a twin may have taken the target's very line, no reader could tell from a number. */
const isDecidable = ({ style, drift }) =>
  !(style === "number" && drift === "move") && !(["git", "number"].includes(style) && drift === "delete");

test("a hunk lands in the function that was meant, or nowhere", () => {
  const property = fc.property(program.filter(isDecidable), (given) => {
    const { file, patch, meant } = scene(given);
    const result = applyToText(file, patch);
    if (result.success || given.drift === "none") expect(result.text, patch).toBe(meant);
    else expect(result.error_type).toBe("context_mismatch");
  });
  fc.assert(property, runs(3000));
});

test("where the function is still there, no guess takes another", () => {
  const isThere = (given) => isDecidable(given) && given.drift !== "delete";
  const property = fc.property(program.filter(isThere), (given) => {
    const { file, patch, meant } = scene(given);
    const { success, text } = applyToText(file, patch, { guess: true });
    const others = (all) =>
      all.split("\n\n").filter((block) => !block.split("\n")[0].includes(NAMES[given.target % given.quirks.length]));
    if (success) expect(others(text), patch).toEqual(others(meant ?? file));
  });
  fc.assert(property, runs(3000));
});
