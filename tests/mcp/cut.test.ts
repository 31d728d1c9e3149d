import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { describe, expect, test } from "vitest";
import { parsePatch } from "../../src/index.js";
import { cutToSize } from "../../src/mcp/cut/result.js";
import { sizeOf } from "../../src/mcp/cut/size.js";
import { creation, edit, folder, numbered } from "../support/folders.js";
import { connect, newestClient } from "../support/processes.js";
import { ok, refused } from "../support/workspace.js";

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

describe("through the server", () => {
  test("hundreds of failed hunks are counted", async () => {
    const { call } = await connect([folder({ a: numbered(3000) })]);
    const hunks = times(300, (i) => `@@\n line ${i * 9 + 1}\n-${"é".repeat(300)}\n`);
    const result = await refused(call("validate_patch", { file_path: "a", patch: hunks.join("") }), "not_found");
    expect(sizeOf(result)).toBeLessThan(10_000);
    expect(result.files[0].hunks.length).toBeGreaterThan(3);
    expect(result.files[0].hunks.length + result.hunks_omitted).toBe(300);
  });

  test("so are hundreds of files", async () => {
    const { call } = await connect([folder()]);
    const result = await ok(call("apply_patch", { patch: times(900, (i) => creation(`a/long/path/${i}`)).join("") }));
    const { history } = await ok(call("patch_history", {}));
    for (const listing of [result, history[0]]) {
      expect([sizeOf(listing) < 10_000, listing.files.length + listing.files_omitted]).toEqual([true, 900]);
    }
  });

  test("a file that is only inspected keeps its count of hunks", async () => {
    const { call } = await connect([folder()]);
    const patch = times(900, (i) => creation(`a/long/path/${i}`)).join("");
    const { files, files_omitted } = await ok(call("inspect_patch", { patch }));
    expect([files[0].hunks, files.length + files_omitted]).toEqual([1, 900]);
  });

  test("a cut patch is not called one", async () => {
    const { call } = await connect([folder({ a: numbered(9000) })]);
    const made = await ok(call("generate_patch", { original_file: "a", modified_content: "" }));
    expect([made.patch, typeof made.patch_excerpt, made.truncated]).toEqual([undefined, "string", true]);
    expect(made.message).toContain("output_file");
  });

  const named = (name) => new Client({ name, version: "1" });
  test.each([
    ["any client", named("test"), [], 39_000, 40_000],
    ["Codex", named("codex-mcp-client"), [], 15_000, 16_000],
    ["Gemini, on the newest protocol", newestClient({}, "gemini-cli-mcp-client"), [], 15_000, 16_000],
    ["Codex with a size of the user's", named("codex-mcp-client"), ["--max-text-size", "60kB"], 59_000, 60_000],
  ])("a long read for %s names the lines that were sent", async (_, client, flags, least, most) => {
    const { call } = await connect([folder({ a: numbered(9000) }), ...flags], { client });
    const { text, truncated, message } = await ok(call("read_lines", { file_path: "a" }));
    const sent = text.split("\n").length - 1;
    expect([truncated, sizeOf(text) > least, sizeOf(text) <= most]).toEqual([true, true, true]);
    expect(message).toMatch(new RegExp(`^Lines 1-${sent} .*start_line ${sent + 1}\\b`));
  });

  test("Codex need not cut a text that is all quotes", async () => {
    const files = { a: `${'"'.repeat(70)}\n`.repeat(900) };
    const { client } = await connect([folder(files)], { client: named("codex-mcp-client") });
    const reply = await client.callTool({ name: "read_lines", arguments: { file_path: "a" } });
    const sent = reply.structuredContent.text.split("\n").length - 1;
    expect(sizeOf(reply)).toBeLessThanOrEqual(37_000);
    expect(reply.structuredContent.message.match(/Lines \S+|start_line \d+/g)).toEqual([
      `Lines 1-${sent}`,
      `start_line ${sent + 1}`,
    ]);
  });
});

describe("a result", () => {
  const cut = (fields, room = 40_000) => cutToSize({ success: false, message: "Said.", ...fields }, room);

  test("that fits is unchanged", () => {
    const fields = { diff: "d", files: [{ path: "a", text: "1\tx\n" }], offer: { guesses: ["g"], diff: "d" } };
    expect(cut(fields)).toEqual({ success: false, message: "Said.", ...fields });
  });

  test("says that an offer's diff and guesses are cut", () => {
    const guesses = times(200, (i) => `Hunk ${i} ${"is a guess ".repeat(10)}`);
    const { offer, ...rest } = cut({ offer: { preview_id: "p", guesses, diff: numbered(9000) } });
    expect([offer.preview_id, offer.guesses.length + offer.guesses_omitted, rest.truncated]).toEqual(["p", 200, true]);
    expect([sizeOf(offer.diff) > 39_000, sizeOf(offer.diff) <= 40_000]).toEqual([true, true]);
    expect(rest.message).toMatch(`offer.guesses shows ${offer.guesses.length} of 200`);
    expect(rest.message).toMatch("offer.diff is cut");
  });

  test("keeps a hunk that fits in thousands of places", () => {
    const places = times(3000, (line) => ({ line, within: "def twin()" }));
    const hunks = [{ hunk: 1, candidates: places.map(({ line }) => line), places }];
    const result = cut({ files: [{ path: "a", hunks }] });
    const [hunk] = result.files[0].hunks;
    expect(sizeOf(result)).toBeLessThan(10_000);
    expect([hunk.candidates.length + hunk.candidates_omitted, hunk.places.length + hunk.places_omitted]).toEqual([
      3000, 3000,
    ]);
  });

  test("shares its room among its lists, and gives all of it to a lone one", () => {
    const symbols = times(2000, (i) => ({ path: "a.py", name: `f${i}`, change: "added" }));
    const warnings = [...times(500, () => ({ kind: "secret", message: "m" })), { kind: "syntax", message: "m" }];
    const shared = cut({ symbols, warnings, files: times(2000, (i) => ({ path: `${i}` })) });
    expect(shared.warnings.map(({ kind }) => kind)).toContain("syntax");
    for (const result of [shared, cut({ symbols })]) {
      expect([sizeOf(result) > 9000, sizeOf(result) < 10_000]).toEqual([true, true]);
      expect(result.symbols.length + result.symbols_omitted).toBe(2000);
    }
  });

  test("counts the lines of found files as text, and adds to the tool's own count", () => {
    const found = (count, lines) => ({
      files: times(count, (i) => ({ path: `${i}`, text: numbered(lines) })),
      files_omitted: 5,
    });
    expect(cut(found(30, 100))).toMatchObject({ ...found(30, 100), message: "Said." });
    for (const [count, lines] of [
      [100, 100],
      [900, 1],
    ]) {
      const { files, files_omitted } = cut(found(count, lines));
      expect([files.length < count, files.length + files_omitted]).toEqual([true, count + 5]);
      expect(files[0]).toEqual({ path: "0", text: numbered(lines) });
      expect(sizeOf(files.map(({ text }) => text).join(""))).toBeLessThanOrEqual(40_000);
    }
  });

  test("never holds part of a rejected hunk", () => {
    const whole = times(50, (i) => `diff --git a/${i} b/${i}\n${edit(i, 5, "five")}`).join("");
    for (let room = 1000; room < 1150; room += 7) {
      const { rejected_patch } = cut({ rejected_patch: whole }, room);
      expect([whole.startsWith(rejected_patch), rejected_patch.endsWith("+five\n line 6\n")]).toEqual([true, true]);
      expect(parsePatch(rejected_patch).files.length).toBeGreaterThan(5);
    }
  });
});

test("a cut file of one line has no second line to go on with", async () => {
  const { call } = await connect([folder({ a: "x".repeat(50_000) })]);
  const { message } = await ok(call("read_lines", { file_path: "a" }));
  expect(message).toMatch(/too long to show whole/);
  expect(message).not.toMatch(/start_line/);
});
