// What has changed in a file since the server showed it is told to a caller who edits close by, or is refused.
import { describe, expect, test } from "vitest";
import { numbered } from "../../support/folders.js";
import { shell } from "../../support/processes.js";
import { ok, refused, warningsOf, workspace } from "../../support/workspace.js";

const steps = Array.from({ length: 15 }, (_, i) => `        step_${i}()\n`).join("");
const SHOP = `RATE = 1
class Shop:
    def open(self):
        unlock()

    def pay(self, amount):
${steps}        archive()

    def close(self):
        lock()
`;
const RENAMED = SHOP.replace("amount", "cents");
const below = (line, added) => `@@\n         ${line}\n+        ${added}\n`;

async function afterReading(before, now, name = "shop.py") {
  const w = workspace({ [name]: before });
  const { revision } = await ok(w.readLines({ file_path: name }));
  w.write(name, now);
  const apply = (patch, more = {}) => w.applyPatch({ file_path: name, patch, ...more });
  return { ...w, revision, apply, kinds: async (patch) => warningsOf(await ok(apply(patch))) };
}

describe("a hunk that lands", () => {
  test.each([["\n"], ["\r\n"]])("is told once of a change in its function, however far, with ends %j", async (end) => {
    const w = await afterReading(SHOP.replaceAll("\n", end), RENAMED.replaceAll("\n", end));
    const { warnings } = await ok(w.apply(below("archive()", "audit(amount)")));
    expect(warnings).toEqual([
      { kind: "changed", message: expect.stringMatching(/line 6.*"def pay\(self, cents\):"/) },
    ]);
    expect(await w.kinds(below("step_9()", "wait()"))).toEqual([]);
  });

  test("is not told of the next function, which stays unseen through its write", async () => {
    const w = await afterReading(SHOP, RENAMED);
    expect(await w.kinds(below("unlock()", "greet()"))).toEqual([]);
    expect(await w.kinds(below("archive()", "audit(amount)"))).toEqual(["changed"]);
  });

  test("is told of a change outside any function only within ten lines", async () => {
    const w = await afterReading(SHOP, SHOP.replace("RATE = 1", "RATE = 2"));
    expect(await w.kinds(below("archive()", "audit()"))).toEqual([]);
    expect(await w.kinds(below("unlock()", "greet()"))).toEqual(["changed"]);

    const v = await afterReading(numbered(40), numbered(40).replace("line 5\n", ""), "a.txt");
    expect(await v.kinds("@@\n-line 17\n+seventeen\n")).toEqual([]);
    expect((await ok(v.apply("@@\n-line 15\n+fifteen\n"))).warnings[0].message).toContain('has lost "line 5"');
  });

  test("in a callback is told of the function around it, but not of other callbacks", async () => {
    const suite =
      'describe("shop", () => {\n  const user = 1;\n  it("pays", () => {\n    pay();\n  });\n  it("ships", () => {\n    ship();\n  });\n});\n';
    const patch = "@@\n     pay();\n+    check(user);\n";
    expect(await (await afterReading(suite, suite.replace("ship()", "send()"), "a.js")).kinds(patch)).toEqual([]);
    expect(await (await afterReading(suite, suite.replace("user", "buyer"), "a.js")).kinds(patch)).toEqual(["changed"]);
  });

  test.each([
    ["A.java", "void pay(int amount) throws Fault, Timeout {"],
    ["a.ts", "pay(amount: number): Map<string, number> {"],
    ["a.cpp", "int Shop::pay(User user,\n              int amount) const {"],
  ])("knows the function in %s", async (name, header) => {
    const source = `${header}\n${steps}        archive()\n}\n`;
    const w = await afterReading(source, source.replace("amount", "cents"), name);
    expect(await w.kinds(below("archive()", "audit(amount)"))).toContain("changed");
  });

  test("is not told of lines that it quotes as they are, or of line ends", async () => {
    const quoting = "@@\n     def pay(self, cents):\n+        check(cents)\n";
    expect(await (await afterReading(SHOP, RENAMED)).kinds(quoting)).toEqual([]);
    expect(
      await (await afterReading(SHOP, SHOP.replaceAll("\n", "\r\n"))).kinds(below("archive()", "audit()")),
    ).toEqual([]);
  });

  test.each([
    [{ start_line: 10, end_line: 12 }, ["changed"]],
    [{ outline: true }, ["changed"]],
    [{ start_line: 5, end_line: 7 }, []],
    [{ search: "def pay" }, []],
  ])("after a read of %j gets %j", async (read, kinds) => {
    const w = await afterReading(SHOP, RENAMED);
    await ok(w.readLines({ file_path: "shop.py", ...read }));
    expect(await w.kinds(below("archive()", "audit()"))).toEqual(kinds);
  });

  test("has one warning if it was merged, and no secret in it", async () => {
    const now = SHOP.replace("step_12()", 'password = "plum42pie"').replace("step_1()", 'token = "a1b2c3d4e5f6g7"');
    const w = await afterReading(SHOP, now);
    const { warnings } = await ok(
      w.apply(`@@\n         step_12()\n         step_13()\n         step_14()\n-        archive()\n+        file()\n`),
    );
    expect(warnings).toEqual([
      { kind: "changed", message: expect.stringMatching(/merged.*password = .*since you saw it.*token = /) },
    ]);
    expect(warnings[0].message).not.toMatch(/plum|a1b2/);
  });

  test("is told of a change to what the server wrote, also under a new name", async () => {
    const w = workspace({ "a.py": SHOP });
    await ok(w.applyPatch({ file_path: "a.py", patch: below("lock()", "leave()") }));
    w.write("a.py", w.read("a.py").replace("amount", "cents"));
    await ok(w.applyPatch({ patch: "diff --git a/a.py b/b.py\nrename from a.py\nrename to b.py\n" }));
    expect(warningsOf(await ok(w.applyPatch({ file_path: "b.py", patch: below("archive()", "audit()") })))).toEqual([
      "changed",
    ]);
  });
});

test("a line edit is told too, and its refusal", async () => {
  const w = await afterReading(SHOP, RENAMED);
  const edit = (each) => w.replaceLines({ file_path: "shop.py", revision: w.revision, edits: [each] });
  expect((await refused(edit({ start_line: 6, content: "" }), "stale_revision")).error).toContain("changed since");
  expect(warningsOf(await ok(edit({ insert_after: 20, content: "        audit(amount)" })))).toEqual(["changed"]);
});

test("a refusal says that the file has changed, and by which change, until it is read again", async () => {
  const w = await afterReading(SHOP, SHOP);
  const rename = "--- a/shop.py\n+++ b/shop.py\n@@\n-    def pay(self, amount):\n+    def pay(self, cents):\n";
  expect(shell(w, ["apply", "-"], rename).status).toBe(0);
  const [{ change_id }] = (await ok(w.patchHistory({}))).history;
  await ok(w.apply(below("lock()", "leave()")));
  const missing = async () => (await refused(w.apply("@@\n-nothing()\n+like_it()\n"), "not_found")).error;
  expect(await missing()).toContain(
    `changed since you saw it, by change ${change_id}. The first difference is at line 6.`,
  );
  await ok(w.readLines({ file_path: "shop.py" }));
  expect(await missing()).not.toContain("changed since");
});
