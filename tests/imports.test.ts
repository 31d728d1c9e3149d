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

const names = fs.readdirSync(SOURCE, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".ts"));

test("no file imports itself in a circle", () => {
  const left = new Map(names.map((name) => [name, importsOf(name)]));
  for (let size = 0; size !== left.size; ) {
    size = left.size;
    for (const [name, imports] of left) if (!imports.some((each) => left.has(each))) left.delete(name);
  }
  expect([...left.keys()]).toEqual([]);
});

test("a folder imports only from those above it in the architecture's table", () => {
  const page = fs.readFileSync(path.join(PROJECT, "docs/architecture.md"), "utf8");
  const rows = [...page.matchAll(/^\| (`\w+\/[^|]*)\|/gm)].map(([, cell]) => cell);
  const rankOf = (name) =>
    rows.findIndex((row) => name.includes(path.sep) && row.includes(`\`${name.split(path.sep)[0]}/`));
  const upward = names.flatMap((name) =>
    importsOf(name)
      .filter((each) => rankOf(name) >= 0 && rankOf(each) > rankOf(name))
      .map((each) => `${name} imports ${each}`),
  );
  expect(upward).toEqual([]);
  expect(names.filter((name) => name.includes(path.sep) && rankOf(name) < 0)).toEqual([]);
});
