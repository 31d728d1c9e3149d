import { expect, test } from "vitest";
import { merge } from "../../src/diff/merge.js";

/** A change made `after` of `before`, and someone then made `now`. `|` ends a line. */
function undo(before, after, now) {
  const [base, ours, theirs] = [after, now, before].map((text) => Buffer.from(`${text.replaceAll("|", "\n")}\n`));
  const merged = merge(base, ours, theirs);
  return "bytes" in merged ? merged.bytes.toString().trimEnd().replaceAll("\n", "|") : "conflict";
}

test.each([
  ["a later edit two lines away is kept", "a|x|b|c", "a|b|c", "a|b|C", "a|x|b|C"],
  ["an added line goes, beside a later edit", "a|b", "a|x|b", "a|x|B", "a|B"],
  ["a line is not brought back beside a later edit", "a|pay()|b", "a|b", "a|pay()|B", "conflict"],
  ["nor where someone has put it back further on", "a|pay()|b|c|d", "a|b|c|d", "a|b|c|pay()|d", "conflict"],
  ["a section does not go from above a later line", "[a]|x", "[a]|x|[b]|y", "[a]|x|[b]|y|z", "conflict"],
  ["nor into another function", "def f():|  a|  b|  x|  c", "def f():|  a|  b|  c", "def g():|  a|  b|  c", "conflict"],
  [
    "though another function may have gained it",
    "def f():|  x|  a|def g():|  b|  c",
    "def f():|  a|def g():|  b|  c",
    "def f():|  a|def g():|  b|  c|  x",
    "def f():|  x|  a|def g():|  b|  c|  x",
  ],
])("undo: %s", (_, before, after, now, merged) => {
  expect(undo(before, after, now)).toBe(merged);
});
