/** Windows and macOS, as far as Linux can stand in for them. */

import { posix, resolve, win32 } from "node:path";
import { expect, test, vi } from "vitest";
import { rename } from "../../src/workspace/disk.js";
import { below, isOfVersionControl, isUnsafeName, relativeName, shareFiles } from "../../src/workspace/tree/paths.js";
import { folder, snapshot } from "../support/folders.js";
import { systemError, trap } from "../support/trap.js";

test.each([
  ["C:\\Work", "c:\\work\\src\\a.ts", "src\\a.ts"],
  ["C:\\", "C:\\a.ts", "a.ts"],
  ["C:\\Work", "D:\\Work\\a.ts", undefined],
  ["C:\\Work", "C:\\Work-old\\a.ts", undefined],
  ["\\\\host\\share\\", "\\\\host\\share\\a.ts", "a.ts"],
])("on Windows, below %s, %s is %s", (root, file, expected) => {
  expect(below(root, file, win32)).toBe(expected);
});

test("names in results have forward slashes, but a backslash in a POSIX name stays", () => {
  expect([relativeName("C:\\Work", "C:\\Work\\src\\a.ts", win32), relativeName("/w", "/w/a\\b", posix)]).toEqual([
    "src/a.ts",
    "a\\b",
  ]);
});

test.each([".GIT/config", "a\\.git\\x", ".git./x", ".git /x", "GIT~1/x", ".git::$INDEX_ALLOCATION/x", ".g\u200cit/x"])(
  "%j is .git",
  (name) => {
    expect(isOfVersionControl(name)).toBe(true);
  },
);

test.each([".github/x", ".gitignore", "a.git/x"])("%s is not", (name) => {
  expect(isOfVersionControl(name)).toBe(false);
});

test.each(["a\\NUL", "com1.txt", "a.txt:stream", ".env.", ".env ", "COM¹", "CONIN$", "nul .txt"])(
  "%j is unsafe on Windows alone",
  (name) => {
    expect([isUnsafeName(name, win32), isUnsafeName(name, posix)]).toEqual([true, false]);
  },
);

test("roots that differ only in case or Unicode form share a lock", () => {
  const share = (a, b) => shareFiles([resolve(a)], [resolve(b)]);
  expect([share("/Caf\u00e9", "/cafe\u0301/sub"), share("/a", "/ab")]).toEqual([true, false]);
});

test("a rename that Windows refuses for a moment is tried again", () => {
  const root = folder({ a: "a" });
  const platform = vi.spyOn(process, "platform", "get").mockReturnValue("win32");
  let refusals = 3;
  const stop = trap(() => {
    if (refusals-- > 0) throw systemError("EBUSY");
  });
  try {
    rename(`${root}/a`, `${root}/b`);
  } finally {
    stop();
    platform.mockRestore();
  }
  expect(snapshot(root)).toEqual({ b: "a" });
});
