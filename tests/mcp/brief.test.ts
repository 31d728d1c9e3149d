import { expect, test } from "vitest";
import { folder, numbered } from "../support/folders.js";
import { connect } from "../support/processes.js";
import { ok } from "../support/workspace.js";

const serving = (...flags) => connect([folder({ a: numbered(200), b: numbered(9) }), "--brief", ...flags]);
const section = (name, ...hunks) => `--- a/${name}\n+++ b/${name}\n${hunks.join("")}`;
const sure = (n) => `@@\n line ${n - 1}\n-line ${n}\n+sure ${n}\n line ${n + 1}\n`;
const loose = (n) => `@@\n line  ${n - 1}\n-line ${n}\n+loose ${n}\n line ${n + 1}\n`;
const GUESSED = "@@\n line 97\n something else\n line 99\n-line 100\n+guessed\n line 101\n line 102\n";
const addedIn = (diff) => diff?.match(/(?<=^\+)\w.*/gm);
const shownIn = ({ diff, diff_excerpt }) => ({ diff: addedIn(diff), diff_excerpt: addedIn(diff_excerpt) });

test("a write shows only what took tolerance, and calls it diff only if that is all", async () => {
  const { call } = await serving();
  const shown = async (patch, more) => shownIn(await ok(call("apply_patch", { patch, ...more })));
  expect(await shown(section("a", loose(10), sure(60)) + section("b", sure(2)))).toEqual({
    diff_excerpt: ["loose 10"],
  });
  expect(await shown(section("a", loose(20)))).toEqual({ diff: ["loose 20"] });
  expect(await shown(section("a", "@@ -30,9 +30,9 @@\n-line 30\n+miscounted\n"))).toEqual({});
  expect(await shown(section("b", sure(7)) + section("a", GUESSED), { guess: true })).toEqual({
    diff_excerpt: ["guessed"],
  });
});

test("a dry run keeps its diff, and neither its preview nor a line edit is sent back", async () => {
  const { call } = await serving();
  const preview = await ok(call("apply_patch", { patch: section("a", sure(10), loose(50)), dry_run: true }));
  expect(shownIn(preview)).toEqual({ diff: ["sure 10", "loose 50"] });
  expect(shownIn(await ok(call("apply_patch", { preview_id: preview.preview_id })))).toEqual({});
  const edits = [{ start_line: 1, expect: "line 1", content: "one" }];
  expect(shownIn(await ok(call("replace_lines", { file_path: "b", edits })))).toEqual({});
});

test("an offer shows the whole of each hunk that takes a guess, and no other", async () => {
  const { call } = await serving();
  const offered = async (patch) => shownIn((await call("apply_patch", { patch })).offer);
  const long = `${GUESSED}${Array.from({ length: 20 }, (_, i) => ` line ${103 + i}\n`).join("")}+far below\n line 123\n`;
  expect(await offered(section("a", sure(10), loose(50), long, sure(150)))).toEqual({
    diff_excerpt: ["guessed", "far below"],
  });
  // The first section moves the lines of the second.
  const grown = `@@\n line 1\n${"+new\n".repeat(50)} line 2\n`;
  expect(Object.values(await offered(section("a", grown) + section("a", GUESSED))).flat()).toContain("guessed");
});

test("an offer shows all of a file that its guess is about", async () => {
  const { call } = await serving();
  const { offer } = await call("apply_patch", {
    patch: `${section("a", sure(10))}--- /dev/null\n+++ b/b\n@@\n+anew\n`,
  });
  expect(shownIn(offer)).toEqual({ diff_excerpt: ["anew"] });
  expect(shownIn(await ok(call("apply_patch", { preview_id: offer.preview_id })))).toEqual({});
});

test("a diff that is cut to size is an excerpt too", async () => {
  const { call } = await serving("--max-text-size", "1000");
  const edits = [{ start_line: 1, end_line: 200, expect: "line 1", content: "one" }];
  const { diff, diff_excerpt } = await ok(call("replace_lines", { file_path: "a", edits, dry_run: true }));
  expect([diff, diff_excerpt]).toEqual([undefined, expect.stringContaining("-line 2\n")]);
});
