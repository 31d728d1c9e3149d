import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { applyToText } from "../../../src/index.js";
import { CLI, folder, git, repository, snapshot } from "../../support/folders.js";
import { ok, refused, workspace } from "../../support/workspace.js";

const PATCH = "--- a/x\n+++ b/x\n@@ -1,2 +1,2 @@\n a\n-b\n+c=10\n";
const FROM_GIT = `From ${"1".repeat(40)} Mon Sep 17 00:00:00 2001\n`;
const SENDER = "From: Test <test@example.invalid>\nSubject: [PATCH] Heat it\n";

const base64 = (content) =>
  `${Buffer.from(content)
    .toString("base64")
    .replace(/.{76}(?=.)/g, "$&\n")}\n`;
const escaped = (byte) => `=${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
const quotedPrintable = (content) =>
  Buffer.from(content)
    .toString("latin1")
    .replace(/[^\n -<>-~]| (?=\n)/g, escaped)
    .replace(/(?:=\w\w|[^=\n]){20}(?=.)/g, "$&=\n");
const ENCODERS = { base64, "quoted-printable": quotedPrintable };

const encoded = (encoding, content) => `Content-Transfer-Encoding: ${encoding}\n\n${ENCODERS[encoding](content)}`;
const multipart = (boundary, ...parts) =>
  `Content-Type: multipart/mixed;\n\tboundary="${boundary}"\n\n${parts.map((part) => `--${boundary}\n${part}\n`).join("")}--${boundary}--\n`;
const mail = (body) => `${FROM_GIT}${SENDER}\n- a reason\n---\n x | 2 +-\n\n${body}`;
const withCrlf = (text) => text.replaceAll("\n", "\r\n");

test.each(
  Object.entries({
    "git's first line": FROM_GIT + SENDER + encoded("quoted-printable", PATCH),
    "an mbox's first line": `From test@example.invalid Mon Jan  5 10:00:00 2026\n${SENDER}${encoded("base64", PATCH)}`,
    "a server's fields first": `Received: by a;\n\tMon, 5 Jan 2026\n${SENDER}${encoded("quoted-printable", PATCH)}`,
    "a field with a dot in its name": `${SENDER}X-example.com-Scan: ok\n${encoded("quoted-printable", PATCH)}`,
    "a comment after the encoding": SENDER + encoded("base64", PATCH).replace("base64", "BASE64 (by the list)"),
    "spaces after base64": `${SENDER}Content-Transfer-Encoding: base64\n\n${base64(`${"Why. ".repeat(30)}\n${PATCH}`).replaceAll("\n", " \n")}`,
    "CRLF line ends": withCrlf(SENDER + encoded("quoted-printable", PATCH)),
    "CRLF inside base64": SENDER + encoded("base64", withCrlf(PATCH)),
    "prose and a fence around it": `Here it is:\n\n\`\`\`\n${SENDER}${encoded("base64", PATCH)}\`\`\`\n`,
    "a quotation": (SENDER + encoded("quoted-printable", "Why\n") + PATCH.replace("=", "=3D")).replace(/^/gm, "> "),
    "the author's own fields in the body": `${SENDER}${encoded("quoted-printable", "")}${SENDER}\n${quotedPrintable(PATCH)}`,
    "a plain footer below base64": `${SENDER}${encoded("base64", PATCH)}\n-- \nThe list\n- leave it\n`,
    "a signed mail":
      SENDER +
      multipart(
        "=_a+",
        encoded("quoted-printable", PATCH),
        "Content-Type: application/pgp-signature\n\n-----BEGIN PGP SIGNATURE-----\n+abc\n",
      ),
    "an attachment below a signature, HTML and a picture":
      SENDER +
      multipart(
        "outer",
        multipart("inner", "\nSee below.\n-- \nMe\n", `Content-Type: text/html\n\n<pre>\n${PATCH}</pre>`),
        encoded("base64", "\0\x01 binary content"),
        encoded("base64", PATCH),
      ),
    "an attachment that is a mail":
      SENDER +
      multipart("b", `Content-Type: message/rfc822\n\n${FROM_GIT}${SENDER}${encoded("quoted-printable", PATCH)}`),
    "a list's footer": mail(`${PATCH}-- \n2.39.5\n\n\n${"-".repeat(70)}\n- To leave, write to us\n+1 555 0100\n`),
    "a long signature": mail(`${PATCH}\n-- \n Test\n  at home\n- and away\n`),
    "a footer and no signature": mail(`${PATCH}\n-=-=-=-=-=-\nLinks:\n- leave\n-=-=-=-=-=-\n`),
    "git's version and no header": `${PATCH}-- \n2.39.5\n\n--\n- leave\n`,
    "an interdiff below the patch": mail(
      `${PATCH}\nInterdiff against v1:\n  diff --git a/x b/x\n  @@ -1 +1 @@\n  -q\n-- \n2.46.0\n`,
    ),
    "the number 0": mail(`diff --git a/x b/x\n${PATCH}`).replace("[PATCH]", "[PATCH 0/2]"),
    "a reply to a cover letter": `From: Test <test@example.invalid>\nSubject: Re: [PATCH 0/2] Heat\n\n${PATCH}`,
  }),
)("a mail with %s", async (_, patch) => {
  const w = workspace({ x: "a\nb\n" });
  await ok(w.applyPatch({ patch }));
  expect(w.tree()).toEqual({ x: "a\nc=10\n" });
});

test.each(Object.keys(ENCODERS))("%s keeps every byte", async (encoding) => {
  const before = { crlf: "a\r\nb\r\n", latin: Buffer.from("caf\xe9\n", "latin1"), utf8: "é\n- \n" };
  const after = {
    crlf: "a\r\nc \r\n",
    latin: Buffer.from("caf\xe9\nth\xe9", "latin1"),
    utf8: `é=41${"ü".repeat(60)}\n`,
  };
  const root = repository(before, after);
  const w = workspace({ ...before, mail: withCrlf(SENDER + encoded(encoding, git(root, ["show"]).bytes)) });
  await ok(w.applyPatch({ patch_file: "mail" }));
  for (const [name, content] of Object.entries(after))
    expect(fs.readFileSync(w.at(name))).toEqual(Buffer.from(content));
});

test("each mail of a series has its own encoding, and a plain diff may follow", async () => {
  const w = workspace({ x: "a\nb\n", y: "a\nb\n", z: "a\nb\n" });
  const [y, z] = ["/y", "/z"].map((name) => PATCH.replaceAll("/x", name));
  const patch = `${FROM_GIT}${SENDER}${encoded("quoted-printable", PATCH)}\n${SENDER}Message-ID: <1>\n\n${y}-- \nMe\n\n${z}`;
  await ok(w.applyPatch({ patch }));
  expect(w.tree()).toEqual({ x: "a\nc=10\n", y: "a\nc=10\n", z: "a\nc=10\n" });
});

test("a body that was decoded when it was saved is not decoded again", async () => {
  const w = workspace({ x: "a\nb\n" });
  const header = `${SENDER}Content-Transfer-Encoding: quoted-printable\n\n`;
  await ok(w.applyPatch({ patch: header + PATCH.replace("c=10", "c=10; d = 2") }));
  expect(w.read("x")).toBe("a\nc=10; d = 2\n");
});

test("a patch to a saved mail is not decoded", async () => {
  const header = `${SENDER}Content-Transfer-Encoding: quoted-printable\n\n`;
  const w = workspace({ x: `${header}a=3D1\n` });
  await ok(w.applyPatch({ patch: `--- a/x\n+++ b/x\n@@\n${header}-a=3D1\n+a=3D2\n` }));
  expect(w.read("x")).toBe(`${header}a=3D2\n`);
});

describe("git's series", () => {
  const versions = [{ x: "1\n" }, { x: "2\n" }, { y: "new\n" }];

  test.each(["--attach", "--inline", "--cover-letter --interdiff=HEAD~2"])("from format-patch %s", async (flags) => {
    const w = workspace(versions[0]);
    const patch = git(repository(...versions), ["format-patch", "--stdout", "-2", ...flags.split(" ")]).text;
    await ok(w.applyPatch({ patch }));
    expect(w.tree()).toEqual({ x: "2\n", y: "new\n" });
  });

  test("skips a cover letter in a file of its own, which alone changes nothing", async () => {
    const [out, root] = [folder(), folder(versions[0])];
    git(repository(...versions), ["format-patch", "-o", out, "-2", "--cover-letter", "--interdiff=HEAD~2"]);
    const files = fs.readdirSync(out).map((name) => path.join(out, name));
    await refused(workspace(versions[0]).applyPatch({ patch: fs.readFileSync(files[0], "utf8") }), "no_changes");
    const env = { ...process.env, SUREPATCH_STATE_DIR: folder() };
    for (const some of [files.slice(0, 2), [files[0], files[2]]])
      expect(spawnSync(process.execPath, [CLI, "apply", ...some], { cwd: root, env }).status).toBe(0);
    expect(snapshot(root)).toEqual({ x: "2\n", y: "new\n" });
  });
});

describe("format=flowed", () => {
  const flowed = (body, more = "") =>
    `${SENDER}Content-Type: text/plain; format=flowed${more}\n\n- a list \n- in the message\n\n--- a/x\n+++ b/x\n${body}-- \n2.50.0\n`;

  test.each([
    ["soft breaks are joined", flowed("@@ -1,2 +1,3 @@\n  a\n  -b\n+one \ntwo \nthree\n"), "a\n-b\none two three\n"],
    ["delsp takes their space", flowed("@@ -1,2 +1,3 @@\n  a\n  -b\n+on \ne\n", "; DelSp=yes"), "a\n-b\none\n"],
    ["a body that was not stuffed keeps its spaces", flowed("@@ -1,2 +1,3 @@\n a\n -b\n+c\n"), "a\n-b\nc\n"],
    ["a space before the signature is the line's own", flowed("@@ -1,2 +1,3 @@\n  a\n  -b\n+c \n"), "a\n-b\nc \n"],
  ])("%s", (_, patch, after) => {
    expect(applyToText("a\n-b\n", patch)).toEqual({ success: true, text: after, hunks: [] });
  });

  test.each(["+c = d \n+ e\n", "+c \n  -b\n"])(
    "a change that ends in a space above another line is refused: %j",
    (lines) => {
      expect(applyToText("a\n-b\n", flowed(`@@\n  a\n${lines}`))).toMatchObject({
        cause: "malformed",
        error: expect.stringContaining("format=flowed"),
      });
    },
  );
});
