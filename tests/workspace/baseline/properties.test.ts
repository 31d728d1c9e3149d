/** Our writes, outside edits, changing rules and flags, checkpoints and undos, in any order. */

import fs from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { creation, deletion } from "../../support/folders.js";
import { runs } from "../../support/seeds.js";
import { ok, workspace } from "../../support/workspace.js";

/** No rule or flag ever hides the first. Rules and flags hide the second at times, and the third always. */
const PLAIN = ["a", "b", "src/c", "src/deep/d"];
const SOMETIMES = ["notes.log", "build/out", "key", "large"];
const ALWAYS = ["cache/x", "vault"];
const NAMES = [...PLAIN, ...SOMETIMES, ...ALWAYS];
const [SMALL_LIMIT, PADDING] = [100, "x".repeat(200)];

const name = fc.constantFrom(...NAMES);
const step = fc.oneof(
  { weight: 4, arbitrary: fc.record({ kind: fc.constantFrom("write", "remove", "ourWrite", "ourRemove"), name }) },
  fc.record({ kind: fc.constant("rename"), name: fc.constantFrom(...PLAIN), to: fc.constantFrom(...PLAIN) }),
  fc.record({ kind: fc.constant("rules"), rules: fc.subarray(["*.log", "build/"]) }),
  fc.record({ kind: fc.constant("flags"), protects: fc.boolean(), isSmall: fc.boolean() }),
  {
    weight: 3,
    arbitrary: fc.record({ kind: fc.constantFrom("checkpoint", "goBack"), label: fc.constantFrom("p", "q") }),
  },
  fc.record({ kind: fc.constantFrom("look", "undo") }),
);

/** The project, and what the test knows of it without asking surepatch. */
class World {
  w = workspace({ ".gitignore": "cache/\n", a: "first\n", vault: "first\n" }, { protect: ["vault"] });
  isSmall = false;
  /** Once a call has protected it, it stays so. */
  isKeyProtected = false;
  protects = false;
  count = 0;
  checkpoints = new Map();
  /** The files that surepatch has seen while they were not watched, for as long as they exist. */
  onceHidden = new Set();

  files = () => Object.fromEntries(Object.entries(this.w.tree()).filter(([each]) => !each.endsWith("/")));
  text = (each) => `${++this.count}${each === "large" ? PADDING : ""}`;

  isHidden(each) {
    const rules = this.w.read(".gitignore");
    const byName = { "notes.log": rules.includes("log"), "build/out": rules.includes("build") };
    return ALWAYS.includes(each) || { ...byName, key: this.isKeyProtected, large: this.isSmall }[each] === true;
  }

  /** Call it before surepatch catches up with all files. */
  looks() {
    this.isKeyProtected ||= this.protects;
    const present = Object.keys(this.files());
    this.onceHidden = new Set(present.filter((each) => this.isHidden(each) || this.onceHidden.has(each)));
  }

  write = ({ name }) => this.w.write(name, `${this.text(name)}\n`);
  rules = ({ rules }) => this.w.write(".gitignore", ["cache/", ...rules, ""].join("\n"));

  remove({ name }) {
    fs.rmSync(this.w.at(name), { force: true });
    this.onceHidden.delete(name);
  }

  rename({ name, to }) {
    if (!fs.existsSync(this.w.at(name)) || name === to) return;
    this.w.write(to, "");
    fs.renameSync(this.w.at(name), this.w.at(to));
  }

  flags({ protects, isSmall }) {
    const { root, stateDir } = this.w;
    const options = {
      protect: protects ? ["vault", "key"] : ["vault"],
      maxFileSize: isSmall ? SMALL_LIMIT : undefined,
    };
    Object.assign(this, { protects, isSmall, w: workspace({}, { root, stateDir, ...options }) });
  }

  async ours(name, patch) {
    const { success } = await this.w.applyPatch({ patch });
    this.isKeyProtected ||= success && this.protects;
    if (success && !fs.existsSync(this.w.at(name))) this.onceHidden.delete(name);
  }

  ourRemove = ({ name }) => this.ours(name, deletion(name));
  ourWrite({ name }) {
    const old = this.files()[name];
    const patch = `--- a/${name}\n+++ b/${name}\n@@\n-${old}+${this.text(name)}\n`;
    return this.ours(name, old === undefined ? creation(name, this.text(name)) : patch);
  }

  async checkpoint({ label }) {
    this.looks();
    await ok(this.w.checkpoint({ name: label }));
    const files = this.files();
    this.checkpoints.set(label, { files, watched: Object.keys(files).filter((each) => !this.isHidden(each)) });
  }

  async look() {
    if (this.checkpoints.size > 0) this.looks();
    await ok(this.w.patchHistory({ since: "1h" }));
  }

  /** An undo of our own changes may be refused. Either way it leaves alone each file that we never wrote. */
  async undo() {
    if (this.checkpoints.size > 0) this.looks();
    const before = this.files();
    const { history } = await this.w.patchHistory({ limit: 1000 });
    const ours = history.filter(({ tool }) => tool !== "outside").flatMap(({ files }) => files);
    await this.w.revertPatch({ since: "1h" });
    const after = this.files();
    for (const each of NAMES) if (!ours.includes(each)) expect(after[each], each).toBe(before[each]);
    for (const each of NAMES) if (after[each] === undefined) this.onceHidden.delete(each);
  }

  async goBack({ label }) {
    const then = this.checkpoints.get(label);
    if (!then) return;
    this.looks();
    const [before, hidden] = [this.files(), NAMES.filter((each) => this.isHidden(each))];
    const { change_id, skipped_files = [] } = await ok(this.w.revertPatch({ checkpoint: label }));
    const after = this.files();
    for (const each of skipped_files) expect(hidden).toContain(each);
    for (const each of [".gitignore", ...NAMES]) {
      const isRestored = PLAIN.includes(each) || (then.watched.includes(each) && !skipped_files.includes(each));
      const wasUnwatched = hidden.includes(each) || each in then.files || this.onceHidden.has(each);
      if (isRestored) expect(after[each], `${each} is restored`).toBe(then.files[each]);
      else if (wasUnwatched) expect(after[each], `${each} is untouched`).toBe(before[each]);
    }
    if (change_id === undefined) return;
    this.looks();
    const undone = await ok(this.w.revertPatch({ change_id }));
    expect(this.files()).toEqual(before);
    this.looks();
    await ok(this.w.revertPatch({ change_id: undone.change_id }));
    expect(this.files()).toEqual(after);
    for (const each of NAMES) if (after[each] === undefined) this.onceHidden.delete(each);
  }
}

test("going back restores every byte, so does undoing that, and no unwatched file is touched", async () => {
  const property = fc.asyncProperty(fc.array(step, { minLength: 10, maxLength: 30 }), async (steps) => {
    const world = new World();
    for (const each of [{ kind: "checkpoint", label: "p" }, ...steps, { kind: "goBack", label: "p" }]) {
      await world[each.kind](each);
    }
  });
  await fc.assert(property, runs(40));
}, 600_000);
