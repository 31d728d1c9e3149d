import { posix, win32 } from "node:path";
import { expect, test } from "vitest";
import { globMatcher, withForwardSlashes } from "../../../src/workspace/tree/glob.js";

test.each([
  ["app/(auth)", "app/(auth)/key", "app/auth/key"],
  ["Keys (old)", "deep/keys (OLD)/k", "Keys old/k"],
  ["secrets", "secrets/a\nb", "secrets2/a"],
  ["*.pem", "a\nb/c\nd.PEM", "a.pem.txt"],
  ["*.{pem,k{ey,ee}}", "x/a.kee", "a.k"],
  ["{a,b}", "{a,b}", "c"],
  ["*.@(pem|key)", "a.key", "a.txt"],
  ["v{1..3}", "v2", "v4"],
  ["app/[id]", "app/[id]/page.ts", "app/x/page.ts"],
  ["app/[id]", "app/i", "lib/app/i"],
  ["./top", "top/a", "sub/top"],
  ["/top", "top", "sub/top"],
  ["keys/", "sub/keys/a", "keys"],
  ["#notes#", "#notes#", "notes"],
  ["caf\u00e9", "cafe\u0301/a", "cafe/a"],
  ["a/**/z", "a/b/.../z", "b/z"],
])("%j matches %j and not %j", (glob, yes, no) => {
  expect([yes, no].map(globMatcher([glob], { ignoreCase: true }))).toEqual([true, false]);
});

test("a later glob can make an exception, and case can count", () => {
  const matches = globMatcher([".env*", "!.env.example"], { ignoreCase: false });
  expect([".env.local", ".env.example", ".ENV"].map(matches)).toEqual([true, false, false]);
});

test("a glob with endless alternatives is refused", () => {
  expect(() => globMatcher(["{a,b}".repeat(40)], { ignoreCase: false })).toThrow("alternatives");
});

test.each(["a//b", "../a", "a/../b", "!a/.."])("%s is refused, since it would match nothing", (glob) => {
  expect(() => globMatcher([glob], { ignoreCase: false })).toThrow("would match nothing");
});

test.each([
  ["config\\prod", ["config/prod"]],
  [".\\src\\*", ["./src/*"]],
  ["app/\\[id\\]", ["app/\\[id\\]"]],
  ["app\\[id]", ["app\\[id]", "app/[id]"]],
  ["\\\\host\\share\\keys", ["//host/share/keys"]],
])("on Windows alone, %s is read as %j", (glob, readings) => {
  expect([withForwardSlashes(glob, win32), withForwardSlashes(glob, posix)]).toEqual([readings, [glob]]);
});
