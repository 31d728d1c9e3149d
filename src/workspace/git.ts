/** Finds a file's git repository, and reads old versions from it. SECURITY.md says what is run, and how. */

import type * as ChildProcess from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import os from "node:os";
import path from "node:path";
import { isGitBlob } from "../text/hashes.js";
import { realPathOf, tryStatOf, unlessFailing } from "./disk.js";
import { isInside } from "./tree/paths.js";

const TIME_LIMIT_MS = 5000;
const MOST_BYTES = 256 * 2 ** 20;
const COMMIT = /^([0-9a-f]{40,64})\b/;

/** Where the parts of a git repository are. */
export interface Repository {
  /** The top of the work tree. */
  top: string;
  /** The folder that holds this work tree's `HEAD`. */
  gitDir: string;
  /** The folder that holds the objects and the settings, which all work trees share. */
  commonDir: string;
}

/** The repository whose work tree holds `folder`. Only a `.git` counts: a folder can be made to look like a bare one. */
export function repositoryOf(folder: string): Repository | undefined {
  const dotGit = path.join(folder, ".git");
  const stats = unlessFailing(() => fs.statSync(dotGit, { throwIfNoEntry: false }));
  if (!stats) return path.dirname(folder) === folder ? undefined : repositoryOf(path.dirname(folder));
  const gitDir = stats.isFile() ? path.resolve(folder, readSetting(dotGit, /^gitdir: (.+)/) ?? ".git") : dotGit;
  const commonDir = path.resolve(gitDir, readSetting(path.join(gitDir, "commondir"), /^(.+)/) ?? "");
  return { top: folder, gitDir, commonDir };
}

/** Undefined when no branch is checked out. A repository that keeps its refs in a table names `.invalid` here. */
export const branchOf = (repository: Repository | undefined): string | undefined =>
  repository && readSetting(path.join(repository.gitDir, "HEAD"), /^ref: refs\/heads\/([^.\s]\S{0,254})/);

/** The commit that is checked out. Undefined before the first, and where the repository keeps its refs in a table. */
export function commitOf({ gitDir, commonDir }: Repository): string | undefined {
  const head = path.join(gitDir, "HEAD");
  const ref = readSetting(head, /^ref: (refs\/heads\/(?!.*\.\.)\S+)/);
  if (ref === undefined) return readSetting(head, COMMIT);
  const packed = (): string | undefined =>
    readSetting(path.join(commonDir, "packed-refs"), /(.*)/s)
      ?.split("\n")
      .find((line) => line.endsWith(` ${ref}`));
  return readSetting(path.join(commonDir, ref), COMMIT) ?? COMMIT.exec(packed() ?? "")?.[1];
}

/**
 * The user's own file of ignore rules, which holds in all their repositories. Editors' swap files and a client's local
 * settings are usually listed there. It is `core.excludesFile`, or else git's default.
 */
export function globalExcludesFile(): string | undefined {
  const { GIT_CONFIG_GLOBAL, XDG_CONFIG_HOME } = process.env;
  const home = unlessFailing(os.homedir);
  if (!home) return undefined;
  const folder = path.join(XDG_CONFIG_HOME || path.join(home, ".config"), "git");
  const configs = GIT_CONFIG_GLOBAL
    ? [GIT_CONFIG_GLOBAL]
    : [path.join(home, ".gitconfig"), path.join(folder, "config")];
  const [named] = configs.flatMap((file) => readSetting(file, /^\s*excludesfile\s*=\s*"?([^"#;\r\n]+)/im) ?? []);
  if (named === undefined) return realPathOf(path.join(folder, "ignore"));
  return realPathOf(path.resolve(home, named.trim().replace(/^~[\\/]/, "")));
}

/** The first group of `pattern` in one of git's small files. */
function readSetting(file: string, pattern: RegExp): string | undefined {
  const text = unlessFailing(() =>
    fs.statSync(file, { throwIfNoEntry: false })?.isFile() ? fs.readFileSync(file, "utf8") : "",
  );
  return pattern.exec(text ?? "")?.[1];
}

/** What git has, and why it could not be asked, if it could not for some repository. */
interface GitAnswer {
  blobs: Map<string, Buffer>;
  /** A clause, such as "it failed". */
  obstacle?: string;
}

/**
 * The blobs whose hashes start with these prefixes, as far as the repositories have them. It runs git once.
 * `roots` are the folders that an agent can write, from which no program is taken. It never throws.
 */
export function readBlobs(repositories: Repository[], prefixes: string[], roots: string[]): GitAnswer {
  const requests = prefixes.map((prefix) => `${prefix}^{blob}`);
  const { answers, obstacle } = askGit(repositories, requests, roots);
  const blobs = new Map<string, Buffer>();
  for (const [i, prefix] of prefixes.entries()) {
    const bytes = answers[i];
    if (bytes && isGitBlob(bytes, prefix)) blobs.set(prefix, bytes);
  }
  return { blobs, obstacle };
}

/** What a commit holds under each of some names, if it has them. Undefined where git cannot be asked. */
export function readCommittedFiles(
  repository: Repository,
  commit: string,
  names: string[],
  roots: string[],
): (Buffer | undefined)[] | undefined {
  // A request is a line, so no file whose name has a line break can be asked for.
  const requests = names.map((name) => `${commit}:${name.replaceAll("\n", "/")}`);
  const { answers, obstacle } = askGit([repository], requests, roots);
  return obstacle === undefined ? answers : undefined;
}

function askGit(
  repositories: Repository[],
  requests: string[],
  roots: string[],
): { answers: (Buffer | undefined)[]; obstacle?: string } {
  const owned = repositories.filter(isOwned);
  const obstacle = owned.length < repositories.length ? "the repository is another user's, or is damaged" : undefined;
  const [first] = owned;
  if (!first) return { answers: [], obstacle };
  const program = findGit([...roots, ...owned.map(({ top }) => top)]);
  if (!program) return { answers: [], obstacle: "there is no git on the PATH outside the project" };
  const format = hashFormatOf(first);
  const stores = owned.filter((each) => each === first || hashFormatOf(each) === format).map(objectsOf);
  const run = unlessFailing(() => catFile(program, [...new Set(stores)], format, requests));
  const answers = parseBatch(run?.stdout ?? Buffer.alloc(0));
  return { answers, obstacle: run?.status === 0 ? obstacle : "it failed, or took too long" };
}

const objectsOf = ({ commonDir }: Repository): string => path.join(commonDir, "objects");

/** "sha1" or "sha256". */
export const hashFormatOf = ({ commonDir }: Repository): string =>
  readSetting(path.join(commonDir, "config"), /^\s*objectformat\s*=\s*(sha256)\b/im) ?? "sha1";

/** As for git itself, another user's repository is not to be trusted. */
function isOwned(repository: Repository): boolean {
  const user = process.geteuid?.();
  return [path.join(repository.top, ".git"), objectsOf(repository)].every((each) => {
    const stats = tryStatOf(each);
    return stats !== undefined && (user === undefined || stats.uid === user);
  });
}

/** The first git on the PATH that lies outside `barred`, both by its name and at the end of its links. */
function findGit(barred: string[]): string | undefined {
  const name = process.platform === "win32" ? "git.exe" : "git";
  for (const folder of (process.env.PATH ?? "").split(path.delimiter).filter((each) => path.isAbsolute(each))) {
    const file = path.join(folder, name);
    if (!unlessFailing(() => fs.statSync(file, { throwIfNoEntry: false })?.isFile())) continue;
    const places = [path.join(realPathOf(folder), name), realPathOf(file)];
    if (!places.some((place) => barred.some((root) => isInside(root, place)))) return file;
  }
  return undefined;
}

/** git sees only the objects. Its repository is an empty one of our own, which has no remote, hook or setting. */
function catFile(
  program: string,
  [objects, ...others]: string[],
  format: string,
  requests: string[],
): ChildProcess.SpawnSyncReturns<Buffer> {
  const { spawnSync }: typeof ChildProcess = createRequire(import.meta.url)("node:child_process");
  const stub = fs.mkdtempSync(path.join(os.tmpdir(), "surepatch-git-"));
  try {
    fs.mkdirSync(path.join(stub, "refs"));
    fs.writeFileSync(path.join(stub, "HEAD"), "ref: refs/heads/none\n");
    if (format !== "sha1") {
      const config = `[core]\nrepositoryformatversion = 1\n[extensions]\nobjectformat = ${format}\n`;
      fs.writeFileSync(path.join(stub, "config"), config);
    }
    return spawnSync(program, ["cat-file", "--batch"], {
      cwd: stub,
      env: {
        GIT_DIR: stub,
        GIT_OBJECT_DIRECTORY: objects,
        GIT_ALTERNATE_OBJECT_DIRECTORIES: others.filter((each) => !each.includes(path.delimiter)).join(path.delimiter),
        GIT_CONFIG_NOSYSTEM: "1",
        // On Windows, Node passes the user's folder on, where git would look for settings.
        HOME: stub,
      },
      input: requests.map((request) => `${request}\n`).join(""),
      stdio: ["pipe", "pipe", "ignore"],
      timeout: TIME_LIMIT_MS,
      killSignal: "SIGKILL",
      maxBuffer: MOST_BYTES,
      windowsHide: true,
    });
  } finally {
    fs.rmSync(stub, { recursive: true, force: true });
  }
}

/** git answers each request with a line, `HASH TYPE SIZE` and then the bytes, or else with why it cannot. */
function parseBatch(output: Buffer): (Buffer | undefined)[] {
  const answers: (Buffer | undefined)[] = [];
  for (let at = 0, start = output.indexOf("\n") + 1; start > 0; start = output.indexOf("\n", at) + 1) {
    const [, type, size] = /^[0-9a-f]+ (\w+) (\d+)\n$/.exec(output.toString("latin1", at, start)) ?? [];
    at = size === undefined ? start : start + Number(size) + 1;
    answers.push(type === "blob" ? output.subarray(start, at - 1) : undefined);
  }
  return answers;
}
