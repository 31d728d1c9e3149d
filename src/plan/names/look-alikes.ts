/**
 * Names that look alike: they are equal but for Unicode's composed forms, or for spaces. A name from a Mac may have `é`
 * as `e` and an accent, where a model writes one character. And models put a space into `API说明.md`, as they would in a
 * sentence.
 */

import path from "node:path";
import { SurepatchError } from "../../errors.js";
import { memoize } from "../../once.js";
import { type FilePatch, startsFromNothing } from "../../patch/model.js";
import { append } from "../../text/lists.js";
import { namesIn, unlessFailing } from "../../workspace/disk.js";
import { isInside } from "../../workspace/tree/paths.js";
import type { Tree } from "../../workspace/tree/tree.js";
import { isHere, isThere, type NameContext, neededFiles, renamed } from "./locate.js";

/** Takes the name of a missing file as that of its look-alike, which is a guess. */
export function withLookAlikes(sections: FilePatch[], context: NameContext): FilePatch[] {
  const { tree, guesses } = context;
  const spellingOf = spellingsIn(tree);
  const meant = new Map<string, string>();
  for (const section of neededFiles(sections)) {
    const { source = "" } = section;
    const found = meant.has(source) || isHere(section, context) ? undefined : spellingOf(source);
    if (found === undefined || !isThere(found, tree)) continue;
    const guess = `There is no ${source}, so it is taken as ${found}, which ${differenceOf(source, found)}.`;
    if (guesses.take(guess, { path: found })) meant.set(source, found);
  }
  return sections.map((section) => renamed(section, (name) => meant.get(name) ?? name));
}

/**
 * Keeps a patch from making a file or a folder beside its look-alike, unless it takes that one away.
 * A new file is offered for the folder that is there. It is never offered to replace a file.
 */
export function refusingLookAlikes(sections: FilePatch[], { draft, tree, guesses }: NameContext): FilePatch[] {
  const spellingOf = spellingsIn(tree);
  const leaving = sections.flatMap(({ operation, source }) =>
    operation === "delete" || operation === "rename" ? (source ?? []) : [],
  );
  return sections.map((section) => {
    const { target = "" } = section;
    const found = makesFile(section) ? spellingOf(target) : undefined;
    if (found === undefined) return section;
    const isFile = isThere(found, tree);
    const rival = isFile ? tree.resolve(found) : tree.existingFolder(path.dirname(tree.resolve(found)));
    const isLeaving = (name: string): boolean => unlessFailing(() => isInside(rival, tree.resolve(name))) === true;
    if (draft.removedFrom(rival) || leaving.some(isLeaving)) return section;

    const problem = `${target} would be made beside ${tree.nameOf(rival)}, whose name ${differenceOf(target, found)}.`;
    if (!isFile && guesses.take(`${problem} It is taken as ${found}.`, { path: found }))
      return renamed(section, (name) => (name === target ? found : name));
    const hint = isFile
      ? `Patch ${found}, delete it in the same patch, or use another name.`
      : `Write the name as ${found}, or give the folder another name.`;
    throw new SurepatchError("file_exists", problem, hint);
  });
}

function makesFile(section: FilePatch): boolean {
  const { operation } = section;
  return operation === "create" || operation === "rename" || operation === "copy" || startsFromNothing(section);
}

const lookOf = (name: string): string => name.normalize("NFC").replace(/\s/g, "");

/** A clause that says how two look-alikes differ, since a reader may not see it. */
const differenceOf = (name: string, other: string): string =>
  name.normalize("NFC") === other.normalize("NFC")
    ? "differs only in Unicode's composed forms"
    : "differs only in spaces";

/**
 * Makes the function that spells a name as the disk does, folder by folder, for as far as the disk has it.
 * That gives undefined if no part of the name has just one look-alike, or if a guard refuses it.
 */
function spellingsIn(tree: Tree): (name: string) => string | undefined {
  const byLookIn = memoize((folder: string) => {
    const entries = new Map<string, string[]>();
    for (const entry of namesIn(folder)) append(entries, lookOf(entry), [entry]);
    return entries;
  });
  const respell = (file: string): string => {
    if (tree.stat(file)) return file;
    const folder = tree.existingFolder(path.dirname(file));
    const [missing = "", ...rest] = path.relative(folder, file).split(path.sep);
    const [entry, another] = byLookIn(folder).get(lookOf(missing)) ?? [];
    if (entry === undefined || entry === missing || another !== undefined) return file;
    return respell(tree.resolve(path.join(folder, entry, ...rest)));
  };
  return (name) =>
    unlessFailing(() => {
      const written = tree.resolve(name);
      const onDisk = respell(written);
      return onDisk === written ? undefined : tree.nameOf(onDisk);
    });
}
