import { expect, test } from "vitest";
import { diffText, formatPatch } from "../../src/index.js";
import { ok, refused, workspace } from "../support/workspace.js";

function validate(name, before, after, options = {}) {
  const patch = formatPatch(diffText(before, after, { name }));
  return workspace({ [name]: before }, options).validatePatch({ patch, strict: true });
}

test.each([
  ["a.toml", "[a]\nx = 1\n", "[a]\nx = 1\nx = 2\n", /^a.toml:3:1: trying to redefine/],
  ["Cargo.lock", 'a = "{{b}}"\n', 'a = "{{b}}"\nc = [\nd = 1\n', /^Cargo.lock:3:/],
  ["pom.xml", "<a>\n  <b/>\n</a>\n", "<a>\n  <b>\n</a>\n", /^pom.xml:3:1: Missing end tag for element b in/],
  ["a.svg", "", "<svg>a & b</svg>\n", /^a.svg:1:/],
  ["a.csproj", "<a/>\n", "<a>&nbsp;</a>\n", /entity/],
])("%s, from %j to %j, has a new error", async (name, before, after, message) => {
  expect((await ok(validate(name, before, after))).warnings).toEqual([
    { kind: "syntax", message: expect.stringMatching(message) },
  ]);
  await refused(validate(name, before, after, { syntax: "reject" }), "new_syntax_error");
});

test.each([
  ["a.toml", "", "big = 9223372036854775807\n", "ok"],
  ["a.toml", "a = \n", "a = 1\n", "ok"],
  ["a.toml", "a = \nb = 1\n", "a = \nb = 2\n", "skipped"],
  ["a.toml", "", "{% if a %}\nb = 1\n{% endif %}\n", "skipped"],
  ["a.xml", "", '\ufeff<?xml version="1.0"?>\n<!DOCTYPE a [<!ENTITY b "c">]>\n<a>&b;</a>\n', "ok"],
  ["a.xml", "<a/>\n<b/>\n", "<a/>\n<c/>\n", "skipped"],
])("%s, from %j to %j, is %s", async (name, before, after, syntax) => {
  const { files, warnings } = await ok(validate(name, before, after));
  expect([files[0].syntax, warnings]).toEqual([syntax, undefined]);
});

test.each([
  ["a.yml", "a: 1\n".padEnd(300_000, "\n"), (text) => text.replace("1", "[1")],
  ["a.toml", "a = \nb = 1\n", (text) => text.replace("1", "[1")],
])("--syntax reject says that %s could not be checked", async (name, before, edit) => {
  const { warnings } = await ok(validate(name, before, edit(before), { syntax: "reject" }));
  expect(warnings).toEqual([{ kind: "syntax", message: expect.stringContaining(`${name} could not be checked`) }]);
});
