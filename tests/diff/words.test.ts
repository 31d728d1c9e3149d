import { expect, test } from "vitest";
import { pairLines } from "../../src/diff/words.js";

test.each([
  ["env: staging", "env: production"],
  ["  ssl: true", "  ssl: false"],
  ['"image": "nginx",', '"image": "registry.example/shop/web",'],
  ["MODE=on", "MODE=disabled"],
  ["FROM node", "FROM debian"],
])("%j pairs with %j, which sets the same name", (old, fresh) => {
  expect(pairLines([old], ["# Why.", fresh])).toEqual([[0, 1]]);
});

test("lines that share only a first word or punctuation do not pair", () => {
  expect(pairLines(["const total = 1;", "env: staging"], ["const other = sum(items);", "ssl: enabled"])).toEqual([]);
});

test.each([
  [35, 1],
  [35, 500],
  [3000, 20],
])("%i renamed lines keep their partners when %i lines are added above them, or removed", (count, extra) => {
  const calls = (name) => Array.from({ length: count }, (_, i) => `${name}.register(handler${i}, options);`);
  const [shorter, longer] = [calls("app"), [...Array(extra).fill("// Why."), ...calls("server")]];
  expect(pairLines(shorter, longer)).toEqual(shorter.map((_, i) => [i, i + extra]));
  expect(pairLines(longer, shorter)).toEqual(shorter.map((_, i) => [i + extra, i]));
});
