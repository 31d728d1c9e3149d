// Patches, line edits, reverts and undos, after prettier or ruff has rewritten the file.
// biome-ignore-all lint/suspicious/noTemplateCurlyInString: The strings are programs.
import fs from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { diffText, formatPatch } from "../../../src/index.js";
import { Parsers } from "../../../src/review/parsers.js";
import { git } from "../../support/folders.js";
import { canonical, format } from "../../support/formatters.js";
import { shell } from "../../support/processes.js";
import { ok, refused, warningsOf, workspace } from "../../support/workspace.js";

const SHOP = `import {tax} from './tax'

export class Shop {
  constructor (name, stock) {
    this.name = name
    this.stock = stock
  }

  sell (item, count) {
    const price = this.stock.priceOf(item, {count, currency: 'EUR', rounded: true})
    if (price > 100 && count > 1 && item.isDiscounted && !item.isReserved) log('discount')
    const fields = [
      'name',
      'price'
    ]
    const note = \`Sold:
  \${item}\`
    return price + tax(price, this.name, fields, note) + this.stock.feeFor(item, count)
  }
}
`;
const OVEN = `import os


class Oven():
  def warm(self, degrees, minutes=10):
    '''Warms it.

    Slowly.
    '''
    plan = make_plan(degrees, minutes, fan=True, label='warming the oven')
    if plan.is_safe and plan.is_allowed and not self.is_cleaning and self.is_on:
      self.start(plan)
    steps = [
      'heat',
      'hold'
    ]
    return steps
`;
const crlf = (text) => text.replaceAll("\n", "\r\n");

/** Each is a text of the program, and what it is to become. */
const EDITS = {
  "shop.js": [
    ["'EUR'", "'USD'"],
    ["      'price'\n", "      'price',\n      'count'\n"],
    ["      'name',\n", ""],
    ["    this.stock = stock\n", "    this.stock = stock\n    if (!name) {\n      throw new Error('no name')\n    }\n"],
    ["log('discount')", "log('discount', count)"],
    ["  ${item}`", "  ${item}\n  ${count}`"],
    ["+ this.stock.feeFor(item, count)", "- this.stock.feeFor(item, count)"],
  ],
  "oven.py": [
    ["fan=True", "fan=False"],
    [
      "      self.start(plan)\n",
      "      self.start(plan)\n      if plan.is_long:\n        self.beep('long')\n    self.log(plan)\n",
    ],
    ["      'hold'\n", "      'hold',\n      'cool'\n"],
    ["    Slowly.\n", "    Slowly, and evenly.\n"],
    ["    return steps\n", "    return steps\n\n  def cool(self):\n    self.say('''Wait\nfor it''')\n"],
  ],
};
const STYLES = {
  "shop.js": [{}, { printWidth: 40, useTabs: true }, { printWidth: 140, tabWidth: 4, semi: false }],
  "oven.py": [{}, { "line-length": 40, format: { "indent-style": "tab" } }],
};
const CASES = Object.entries({ "shop.js": SHOP, "oven.py": OVEN }).flatMap(([name, before]) =>
  STYLES[name].flatMap((style, i) =>
    EDITS[name].map(([from, to], j) => {
      const after = before.replace(from, () => to);
      const patch = formatPatch(diffText(before, after, { name }));
      return { name, style, to, before, after, patch, withEnds: (i + j) % 3 === 0 ? crlf : (text) => text };
    }),
  ),
);

/** The server has shown `before`, and someone has since made it `now`. */
async function afterReading(name, before, now) {
  const w = workspace({ [name]: before });
  const { revision } = await ok(w.readLines({ file_path: name }));
  w.write(name, now);
  return { ...w, revision, apply: (patch, more = {}) => w.applyPatch({ file_path: name, patch, ...more }) };
}

describe.each(CASES)("$name in $style, with $to", ({ name, style, before, after, patch, withEnds }) => {
  const formatted = async (text) => withEnds(await format(name, text, style));
  async function expectToMean(w, wanted) {
    const text = w.read(name);
    expect(await canonical(name, text)).toBe(await canonical(name, wanted));
    expect(withEnds(text.replaceAll("\r\n", "\n"))).toBe(text);
  }

  test("a hunk lands if the server has shown the file, and is not made twice", async () => {
    const w = await afterReading(name, withEnds(before), await formatted(before));
    await ok(w.apply(patch));
    await expectToMean(w, after);
    w.write(name, await formatted(w.read(name)));
    expect((await w.apply(patch)).success).toBe(false);
  });

  test("a hunk is at least offered if it has not", async () => {
    const w = workspace({ [name]: await formatted(before) });
    const { offer } = await w.applyPatch({ patch });
    if (offer) await ok(w.applyPatch({ preview_id: offer.preview_id }));
    await expectToMean(w, after);
  });

  test("a line edit lands", async () => {
    const w = await afterReading(name, withEnds(before), await formatted(before));
    const edits = diffText(before, after, { context: 0 }).files[0].hunks.map(({ oldStart, lines }) => {
      const added = lines.filter(({ kind }) => kind === "add").map(({ text }) => `${text}\n`);
      const removed = lines.length - added.length;
      const place =
        removed > 0 ? { start_line: oldStart, end_line: oldStart + removed - 1 } : { insert_after: oldStart };
      return { ...place, content: added.join("") };
    });
    await ok(w.replaceLines({ file_path: name, revision: w.revision, edits }));
    await expectToMean(w, after);
  });

  test.each(["undo", "revert"])("the %s goes through", async (way) => {
    const w = workspace({ [name]: withEnds(before) });
    const { change_id } = await ok(w.applyPatch({ patch }));
    w.write(name, await formatted(after));
    await ok(w.revertPatch(way === "undo" ? { change_id } : { patch }));
    await expectToMean(w, before);
  });
});

const MAKE = "def make(cfg):\n  box = Box(cfg.width, cfg.height, label='new')\n  box.seal('top')\n  return box\n";
const SEAL =
  "@@\n def make(cfg):\n   box = Box(cfg.width, cfg.height, label='new')\n-  box.seal('top')\n+  box.seal('all')\n   return box\n";
const narrow = (text) => format("a.py", text, { "line-length": 40 });

describe("a hunk", () => {
  test("leaves its context as the formatter made it, and has its own lines in the file's indentation", async () => {
    const now = await narrow(MAKE);
    const w = await afterReading("a.py", MAKE, now);
    const result = await ok(w.apply(SEAL));
    expect(w.read("a.py")).toBe(now.replace('"top"', "'all'"));
    expect([result.files[0].hunks[0].status, warningsOf(result)]).toEqual(["merged", ["changed"]]);
  });

  test("is carried over from git's version by the command, which can undo it after the next formatting", async () => {
    const w = workspace({ "a.py": MAKE });
    for (const args of [
      ["init", "-q"],
      ["add", "."],
      ["commit", "-qm", "first"],
    ])
      git(w.root, args);
    w.write("a.py", MAKE.replace("top", "all"));
    const patch = git(w.root, ["diff"]).text;
    w.write("a.py", await narrow(MAKE));
    expect(shell(w, ["apply", "-"], patch).status).toBe(0);
    w.write("a.py", await narrow(w.read("a.py")));
    expect(w.read("a.py")).toContain('seal("all")');
    expect(shell(w, ["undo"]).status).toBe(0);
    expect(await narrow(w.read("a.py"))).toBe(await narrow(MAKE));
  });

  test("is reverted by the command, which knows its version from the history", async () => {
    const w = workspace({ "a.py": MAKE });
    const patch = formatPatch(diffText(MAKE, MAKE.replace("top", "all"), { name: "a.py" }));
    await ok(w.applyPatch({ patch }));
    w.write("a.py", await narrow(w.read("a.py")));
    expect(shell(w, ["revert", "-"], patch).status).toBe(0);
    expect(await narrow(w.read("a.py"))).toBe(await narrow(MAKE));
  });

  test("is only offered without an earlier version, and not under strict", async () => {
    const w = workspace({ "a.py": await narrow(MAKE) });
    const { offer } = await refused(w.applyPatch({ file_path: "a.py", patch: SEAL }), "not_found");
    expect(offer.guesses).toEqual([expect.stringContaining("in another layout")]);
    expect(
      (await refused(w.applyPatch({ file_path: "a.py", patch: SEAL, strict: true }), "not_found")).offer,
    ).toBeUndefined();
  });

  test("is not offered in a sibling that only has a longer last line", async () => {
    const w = workspace({
      "a.js": "function other() {\n  plan(1)\n  listen({ port: 0, host: name }).then(report)\n}\n",
    });
    const patch = "@@\n-  plan(1)\n+  plan(2)\n   listen({\n";
    const { offer } = await refused(w.applyPatch({ file_path: "a.js", patch }), "not_found");
    expect(offer?.guesses.join() ?? "").not.toContain("layout");
  });

  test("whose result is there in another layout is already applied", async () => {
    const w = workspace({ "a.py": await narrow(MAKE.replace("top", "all")) });
    await refused(w.applyPatch({ file_path: "a.py", patch: SEAL }), "already_applied");
  });

  test("may need its sibling to parse, and is refused if the whole result does not", async () => {
    const before = `function f() {\n  open('a')\n${"  step(1)\n".repeat(8)}  close('a')\n}\n`;
    const opening = "@@\n function f() {\n+  try {\n   open('a')\n";
    const w = await afterReading("a.js", before, await format("a.js", before));
    expect((await w.apply(opening)).success).toBe(false);
    await ok(w.apply(`${opening}@@\n   close('a')\n+  } catch {}\n }\n`));
    expect(await format("a.js", w.read("a.js"))).toMatch(/try \{\n {4}open\("a"\);[^}]*close\("a"\);\n {2}\} catch/);
  });

  test.each([
    ["a.js", "const v = a && b || c", "const v = a && (b || c);"],
    ["a.js", "if (ready);", "if (ready)"],
    ["a.py", "x = ('a')", 'x = ("a",)'],
    ["a.rb", "say('#{n}', 1)", 'say("#{n}", 1)'],
  ])("does not land in %s where %j has become %j", async (name, was, is) => {
    const w = await afterReading(name, `start()\n${was}\nstop()\n`, `start()\n${is}\nstop()\n`);
    const { success, offer } = await w.apply(`@@\n start()\n-${was}\n+other()\n stop()\n`);
    expect([success, offer]).toEqual([false, undefined]);
  });

  const body = "  log('saving', 1)\n  write('all')\n  flush('now')\n";
  const twins = `def save_user():\n${body}\n\ndef save_team():\n${body}`;
  const store = "   log('saving', 1)\n-  write('all')\n+  store('all')\n   flush('now')\n";

  test("finds its own twin where nothing else has changed", async () => {
    const now = await narrow(twins);
    const w = await afterReading("a.py", twins, now);
    await ok(w.apply(`@@ -8,3 +8,3 @@\n${store}`));
    expect(w.read("a.py")).toBe(now.replace(/write\("all"\)(?![\s\S]*write)/, "store('all')"));
  });

  test.each([["@@ -8,3 +8,3 @@"], ["@@ def save_team():"]])(
    "under %j does not go to the twin of lines that were edited",
    async (header) => {
      const now = (await narrow(twins)).replace(/write\("all"\)(?![\s\S]*write)/, 'write("some")');
      for (const w of [await afterReading("a.py", twins, now), workspace({ "a.py": now })]) {
        const { success, offer } = await w.applyPatch({ file_path: "a.py", patch: `${header}\n${store}` });
        expect([success, offer?.guesses.join() ?? ""]).toEqual([false, expect.not.stringContaining("in save_user")]);
      }
    },
  );

  test("that lands as it is, or whose lines are nowhere, loads no grammar", async () => {
    const load = vi.spyOn(Parsers.prototype, "load");
    const w = workspace({ "a.py": MAKE }, { syntax: "off" });
    await refused(w.applyPatch({ file_path: "a.py", patch: "@@\n-nothing()\n+like_it()\n" }), "not_found");
    await ok(w.applyPatch({ file_path: "a.py", patch: SEAL }));
    expect(load).not.toHaveBeenCalled();
    w.write("a.py", await narrow(w.read("a.py")));
    await ok(w.revertPatch({ file_path: "a.py", patch: SEAL }));
    expect(load).toHaveBeenCalledOnce();
    load.mockRestore();
  });
});

describe("an anchor", () => {
  const holder = (name, opener) => `class ${name} {\n  ${opener} {\n    check(name);\n    this.size = 0;\n  }\n}\n`;
  test.each(["constructor(blob, name)", "constructor(\n    blob,\n    name,\n  )"])("binds to %j", async (opener) => {
    const [disk, cloud] = [holder("Disk", "constructor(bits, name)"), holder("Cloud", opener)];
    const w = workspace({ "a.js": disk + cloud });
    const hunk = "@@ constructor (blob, name) {\n     check(name);\n-    this.size = 0;\n+    this.size = 1;\n";
    await ok(w.applyPatch({ patch: `*** Begin Patch\n*** Update File: a.js\n${hunk}*** End Patch\n` }));
    expect(w.read("a.js")).toBe(disk + cloud.replace("0", "1"));
  });
});

test("line edits that wrap a block, and a move, follow their lines", async () => {
  const w = await afterReading("a.py", MAKE, await narrow(MAKE));
  const edits = [
    { insert_after: 1, content: "  with lock:" },
    { start_line: 2, end_line: 3, indent: 1 },
  ];
  await ok(w.replaceLines({ file_path: "a.py", revision: w.revision, edits }));
  expect(w.read("a.py")).toMatch(/^ {4}with lock:\n {8}box = Box.*\n {8}box.seal\('top'\)\n {4}return box\n$/m);

  const v = await afterReading("a.py", MAKE, await narrow(MAKE));
  await ok(v.moveLines({ file_path: "a.py", revision: v.revision, start_line: 3, end_line: 3, insert_after: 1 }));
  expect(v.read("a.py")).toMatch(
    /^def make\(cfg\):\n {4}box.seal\('top'\)\n {4}box = Box\(\n[^)]*\)\n {4}return box\n$/,
  );
});

describe("once four spaces have become two, a line is not taken for its twin in the loop below", () => {
  const RUN = `def run(jobs):
    reset(jobs)
    collect()

    for job in jobs:
        start(job)
        reset(jobs)
        collect()

        count(job)
`;
  const SWEEPING = RUN.replace("collect", "sweep");
  const halved = (text) => format("a.py", text, { "indent-width": 2 });
  async function edited(meanwhile) {
    const w = workspace({ "a.py": RUN });
    const { revision } = await ok(w.readLines({ file_path: "a.py" }));
    w.write("a.py", meanwhile);
    const edits = [{ start_line: 3, content: "    sweep()" }];
    return { ...w, ...(await ok(w.replaceLines({ file_path: "a.py", revision, edits }))) };
  }

  test("by a line edit", async () => {
    expect((await edited(await halved(RUN))).read("a.py")).toBe(await halved(SWEEPING));
  });

  test("by an undo", async () => {
    const w = await edited(RUN);
    w.write("a.py", await halved(SWEEPING));
    await ok(w.revertPatch({ change_id: w.change_id }));
    expect(w.read("a.py")).toBe(await halved(RUN));
  });
});

test("a line that is added at the end of the file stays in its block", async () => {
  const source = "def run(jobs):\n    for job in jobs:\n        start(job)\n";
  const halved = (text) => format("a.py", text, { "indent-width": 2 });
  const w = workspace({ "a.py": source });
  const { revision } = await ok(w.readLines({ file_path: "a.py" }));
  w.write("a.py", await halved(source));
  await ok(w.replaceLines({ file_path: "a.py", revision, edits: [{ insert_after: -1, content: "    wait()" }] }));
  expect(w.read("a.py")).toBe(await halved(`${source}    wait()\n`));
});

describe("an undo", () => {
  const CREATE = "--- /dev/null\n+++ b/a.py\n@@\n+x = {'a':1}\n";

  test.each(["change_id", "patch"])("by %s removes a created file that has only been formatted", async (by) => {
    const w = workspace();
    const { change_id } = await ok(w.applyPatch({ patch: CREATE }));
    const undo = () => w.revertPatch(by === "patch" ? { patch: CREATE } : { change_id });
    w.write("a.py", 'x = {"a": 1},\n');
    expect((await undo()).success).toBe(false);
    w.write("a.py", 'x = {"a": 1}\r\n');
    expect(warningsOf(await ok(undo()))).toEqual(["changed"]);
    expect(fs.existsSync(w.at("a.py"))).toBe(false);
  });

  test("keeps a teammate's edit elsewhere, conflicts with one to its lines, and is not made twice", async () => {
    const w = workspace({ "a.py": `${MAKE}\n\nlimit = 1\n` });
    const { change_id } = await ok(w.applyPatch({ file_path: "a.py", patch: SEAL }));
    const now = await narrow(w.read("a.py"));
    w.write("a.py", now.replace('"all"', '("all",)'));
    await refused(w.revertPatch({ change_id }), "conflict");
    w.write("a.py", now.replace("limit = 1", "limit = 2"));
    await ok(w.revertPatch({ change_id }));
    expect(w.read("a.py")).toBe(now.replace("limit = 1", "limit = 2").replace('"all"', "'top'"));
    w.write("a.py", now.replace('"all"', '"top"'));
    await refused(w.revertPatch({ change_id }), "already_applied");
  });

  test("does not orphan a line that was added to the function which it removes", async () => {
    const w = workspace({ "a.py": "x = 'a'\n" });
    const { change_id } = await ok(w.applyPatch({ file_path: "a.py", patch: "@@\n x = 'a'\n+def f():\n+  go('b')\n" }));
    w.write("a.py", `${await narrow(w.read("a.py"))}    stop()\n`);
    await refused(w.revertPatch({ change_id }), "conflict");
  });

  test("takes back several changes, each of which was formatted", async () => {
    const w = workspace({ "a.py": await narrow(MAKE) });
    const ids = [];
    for (const [from, to] of [
      ['"top"', "'all', 1"],
      ['"all", 1', "'all', 2"],
    ]) {
      const patch = `@@\n-    box.seal(${from})\n+    box.seal(${to})\n`;
      ids.push((await ok(w.applyPatch({ file_path: "a.py", patch }))).change_id);
      w.write("a.py", await narrow(w.read("a.py")));
    }
    await ok(w.revertPatch({ since: ids[0] }));
    expect(w.read("a.py")).toBe(await narrow(MAKE));
  });
});
