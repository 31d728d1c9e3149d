// What stands at the top of a file says how its bytes are meant: a BOM, or a declaration.
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { applyToText } from "../../src/index.js";
import { git, repository } from "../support/folders.js";
import { ok, refused, workspace } from "../support/workspace.js";

test.each([
  ["has moved down", "\ufeff#\na\nz\n", "@@ -1,2 +1,2 @@\n-\ufeffa\n+\ufeffb\n z\n", "\ufeff#\nb\nz\n"],
  [
    "has moved down, and gets a line above it",
    "\ufeff#\na\nz\n",
    "@@\n-\ufeffa\n+\ufeffb\n+a\n z\n",
    "\ufeff#\nb\na\nz\n",
  ],
  ["was to gain it, and has moved down", "#\na\nz\n", "@@ -1,2 +1,2 @@\n-a\n+\ufeffb\n z\n", "#\nb\nz\n"],
  ["the hunk itself moves down", "\ufeffa\nz\n", "@@\n-\ufeffa\n+#\n+\ufeffb\n z\n", "\ufeff#\nb\nz\n"],
  ["has lost it since", "a\nz\n", "@@\n-\ufeffa\n+\ufeffb\n z\n", "b\nz\n"],
  ["is still the first", "\ufeffa\nz\n", "@@\n-\ufeffa\n+\ufeffb\n z\n", "\ufeffb\nz\n"],
  ["has it in mid-file", "#\n\ufeffa\nz\n", "@@\n-\ufeffa\n+\ufeffb\n z\n", "#\n\ufeffb\nz\n"],
  ["is to gain it in mid-file", "#\na\n", "@@ -2 +2 @@\n-a\n+\ufeffa\n", "#\n\ufeffa\n"],
])("a BOM on a line that %s", (_, before, patch, after) => {
  expect(applyToText(before, patch).text).toBe(after);
});

describe("a declared encoding", () => {
  const xml = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>\n`;
  const CENT = "@@\n-cent\n+¢\n";
  const bytesOf = (w, name) => fs.readFileSync(w.at(name));

  test.each([
    ["p.xml", xml("ISO-8859-1"), "latin1"],
    ["p.py", "#!/usr/bin/python\n# coding=cp1252\n", "latin1"],
    ["p.el", ";; -*- mode: lisp; coding: latin-1-unix -*-\n", "latin1"],
    ["p.xml", xml("UTF-8"), "utf8"],
    ["p.xml", xml("UTF-16"), "utf8"],
    ["p.xml", `${xml("ISO-8859-1")}é\n`, "utf8"],
    ["p.rb", "# encoding: binary\n", "utf8"],
    ["p.md", "# Encoding: latin1\n", "utf8"],
    ["p.py", "\n\n# coding: latin-1\n", "utf8"],
  ])("%s that starts with %j is written as %s", async (name, head, encoding) => {
    const w = workspace({ [name]: `${head}cent\n` });
    await ok(w.applyPatch({ file_path: name, patch: CENT }));
    expect(bytesOf(w, name)).toEqual(Buffer.from(`${head}¢\n`, encoding));
  });

  test("still holds for a read and the next edit, and refuses what it cannot express", async () => {
    const w = workspace({ "p.xml": `${xml("ISO-8859-1")}cent\npound\neuro\n` });
    for (const patch of [CENT, "@@\n-pound\n+£\n"]) await ok(w.applyPatch({ file_path: "p.xml", patch }));
    await refused(w.applyPatch({ file_path: "p.xml", patch: "@@\n-euro\n+€\n" }), "unencodable");
    expect((await ok(w.readLines({ file_path: "p.xml" }))).text).toContain("2\t¢\n3\t£\n");
    expect(bytesOf(w, "p.xml")).toEqual(Buffer.from(`${xml("ISO-8859-1")}¢\n£\neuro\n`, "latin1"));
  });

  test("gives way to the one that the patch declares", async () => {
    const w = workspace({ "p.xml": `${xml("ISO-8859-1")}cent\n` });
    await ok(w.applyPatch({ file_path: "p.xml", patch: `@@\n-${xml("ISO-8859-1")}+${xml("UTF-8")}${CENT}` }));
    expect(w.read("p.xml")).toBe(`${xml("UTF-8")}¢\n`);
  });

  test("changes neither a string nor the bytes of git's own patch", async () => {
    const [before, after] = ["cent\n", "¢\n"].map((line) => xml("ISO-8859-1") + line);
    expect(applyToText(before, CENT).text).toBe(after);
    const w = workspace({ "p.xml": after }, { root: repository({ "p.xml": before }) });
    const patch = git(w.root, ["diff"]).text;
    w.write("p.xml", before);
    await ok(w.applyPatch({ patch }));
    expect(w.read("p.xml")).toBe(after);
  });
});
