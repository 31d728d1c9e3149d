import { describe, expect, test } from "vitest";
import { apply, lands, offers } from "./tables.js";

describe("a decorator above the hunk", () => {
  const file = "@admin_only|def a():|    one()||def b():|    two()";
  offers([
    [
      "would pass to an added function",
      file,
      "@@|+def c():|+    pass|+| def a():",
      "@admin_only|def c():|    pass||def a():|    one()||def b():|    two()",
    ],
    ["would pass to the next function", file, "@@|-def a():|-    one()|-| def b():", "@admin_only|def b():|    two()"],
  ]);
  lands([
    ["stays with a function that is renamed", file, "@@|-def a():|+def c():|     one()", file.replace("a()", "c()")],
    ["gets another below it", file, "@@|+@cache| def a():", file.replace("|", "|@cache|")],
    ["is shown", file, "@@| @admin_only|-def a():|-    one()|-| def b():", "@admin_only|def b():|    two()"],
  ]);
});

describe("the rest of a block below the hunk", () => {
  const file = "def a():|    keep()||def b():|    one()|    two()";
  offers([
    [
      "would join the block above, though the hunk fits at its line",
      file,
      "@@ -1,5 +1,2 @@| def a():|     keep()|-|-def b():|-    one()",
      "def a():|    keep()|    two()",
    ],
    [
      "would join the service above",
      "web:|  image: w|db:|  image: d|  restart: always",
      "@@|   image: w|-db:|-  image: d",
      "web:|  image: w|  restart: always",
    ],
    [
      "would join an added function",
      file,
      "@@|     one()|+|+def c():|+    three()",
      "def a():|    keep()||def b():|    one()||def c():|    three()|    two()",
    ],
    ["would join an added section", "[deps]|a = 1|b = 1", "@@| a = 1|+[dev]|+c = 1", "[deps]|a = 1|[dev]|c = 1|b = 1"],
  ]);
  lands([
    [
      "is shown",
      file,
      "@@|     one()|+def c():|+    three()|     two()",
      "def a():|    keep()||def b():|    one()|def c():|    three()|    two()",
    ],
    [
      "stays under a new first line",
      file,
      "@@|-def b():|-    one()|+def c():|+    three()",
      "def a():|    keep()||def c():|    three()|    two()",
    ],
    ["gets a header of its own", "[deps]|a = 1|b = 1", "@@| a = 1|+[dev]", "[deps]|a = 1|[dev]|b = 1"],
    [
      "is only a closing brace",
      "function a() {|  one();|}",
      "@@|   one();|+}|+function b() {|+  two();",
      "function a() {|  one();|}|function b() {|  two();|}",
    ],
  ]);

  test("is named in the refusal", () => {
    const { hunks, hint } = apply(file, "@@|-def b():|-    one()");
    expect(hunks[0].reason).toContain('line 6, "two()"');
    expect(hint).toContain("Show the whole block");
  });
});
