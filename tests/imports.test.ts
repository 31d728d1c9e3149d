// The linter sees no circle that closes through a type, so this does.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { PROJECT } from "./support/folders.js";

const SOURCE = path.join(PROJECT, "src");

function importsOf(name) {
  const text = fs.readFileSync(path.join(SOURCE, name), "utf8");
  const specifiers = [...text.matchAll(/(?:from |import\()"(\.[^"]+)\.js"/g)].map(([, specifier]) => specifier);
  return specifiers.map((specifier) => `${path.join(path.dirname(name), specifier)}.ts`);
}

test("no file imports itself in a circle", () => {
  const names = fs.readdirSync(SOURCE, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".ts"));
  const left = new Map(names.map((name) => [name, importsOf(name)]));
  for (let size = 0; size !== left.size; ) {
    size = left.size;
    for (const [name, imports] of left) if (!imports.some((each) => left.has(each))) left.delete(name);
  }
  expect([...left.keys()]).toEqual([]);
});
