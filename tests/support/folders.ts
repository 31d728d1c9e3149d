import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { onTestFinished } from "vitest";
import { HAS_GIT, HAS_JUNCTIONS, HAS_SYMLINKS, needs, slashed } from "./system.js";

export const PROJECT = path.resolve(import.meta.dirname, "../..");
export const CLI = path.join(PROJECT, "dist/cli.js");

/** A folder that is removed when the test ends. */
export function folder(files = {}, parent = os.tmpdir()) {
  const root = fs.realpathSync.native(fs.mkdtempSync(path.join(parent, "surepatch-test-")));
  onTestFinished(() => fs.rmSync(root, { recursive: true, force: true, maxRetries: 5 }));
  return lay(root, files);
}

export function lay(root, files) {
  for (const [name, content] of Object.entries<string | Buffer>(files)) {
    fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    fs.writeFileSync(path.join(root, name), content);
  }
  return root;
}

/** Every file by its bytes, and every empty folder, so that litter shows. A `*` marks an executable. */
export function snapshot(root) {
  const tree = {};
  const names = fs.existsSync(root) ? fs.readdirSync(root, { recursive: true, encoding: "utf8" }) : [];
  for (const name of names.map(slashed)) {
    const file = path.join(root, name);
    const stats = fs.lstatSync(file);
    if (stats.isFile()) tree[stats.mode & 0o100 ? `${name}*` : name] = fs.readFileSync(file, "latin1");
    else if (stats.isDirectory() && fs.readdirSync(file).length === 0) tree[`${name}/`] = "";
  }
  return tree;
}

export function symlink(target, file) {
  needs(HAS_SYMLINKS, "symbolic links");
  fs.symlinkSync(target, file);
}

/** Lets a program in `root` import the package, and `others` of its dependencies. A junction needs no right on Windows. */
export function installIn(root, others = []) {
  needs(HAS_JUNCTIONS, "links to folders");
  const packages = [["surepatch", "."], ...others.map((name) => [name, `node_modules/${name}`])];
  for (const [name, real] of packages) {
    const link = path.join(root, "node_modules", name);
    fs.mkdirSync(path.dirname(link), { recursive: true });
    fs.symlinkSync(path.join(PROJECT, real), link, "junction");
  }
  return root;
}

/** The real git, with nobody's configuration. */
export function git(cwd, args, input?) {
  needs(HAS_GIT, "git");
  const env = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: "1", GIT_CEILING_DIRECTORIES: path.dirname(cwd) };
  const identity = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid"];
  const { status, stdout, stderr } = spawnSync("git", [...identity, ...args], { cwd, input, env });
  return { status, bytes: stdout, text: stdout.toString(), error: stderr.toString() };
}

/** A repository with a commit for each set of files. */
export function repository(...versions) {
  const root = folder();
  git(root, ["init", "-q"]);
  for (const files of versions) {
    git(lay(root, files), ["add", "-A"]);
    git(root, ["commit", "-qm", "Change"]);
  }
  return root;
}

export const numbered = (count) => Array.from({ length: count }, (_, i) => `line ${i + 1}\n`).join("");

/** A well-formed patch that turns `line N` of a numbered file into `text`. */
export const edit = (name, n, text) =>
  `--- a/${name}\n+++ b/${name}\n@@ -${n - 1},3 +${n - 1},3 @@\n line ${n - 1}\n-line ${n}\n+${text}\n line ${n + 1}\n`;

export const creation = (name, text = "new") => `--- /dev/null\n+++ b/${name}\n@@ -0,0 +1 @@\n+${text}\n`;
export const renaming = (from, to) => `diff --git a/${from} b/${to}\nrename from ${from}\nrename to ${to}\n`;
export const envelope = (body) => `*** Begin Patch\n${body}*** End Patch\n`;
export const deletion = (name) => envelope(`*** Delete File: ${name}\n`);
