/** Which file each section of a patch is for. */

import path from "node:path";
import { NAME_THE_FILE, SurepatchError, unlessRefused, type Warning } from "../../errors.js";
import { type FilePatch, fileNameOf, namesOf, type Patch } from "../../patch/model.js";
import { quote } from "../../text/phrases.js";
import type { Tree } from "../../workspace/tree/tree.js";
import { refusingLabels, withImpliedRename, withoutGitsPrefixes } from "./doubtful-names.js";
import {
  eachSection,
  inOneTree,
  type NameContext,
  type NameReading,
  withLeadingSlash,
  withOneName,
  withoutIdleNames,
  withRealPrefixes,
  withSuffix,
} from "./locate.js";
import { refusingLookAlikes, withLookAlikes } from "./look-alikes.js";
import { inAnotherFolder, withoutReleaseFolders } from "./other-folders.js";

/** Every way to read a patch's names, the surest first. Each works on the names that those above it have left. */
const READINGS: NameReading[] = [
  withRealPrefixes,
  eachSection(withSuffix),
  eachSection(withOneName),
  inOneTree,
  eachSection(withLeadingSlash),
  withoutIdleNames,
  withLookAlikes,
  inAnotherFolder,
  withoutReleaseFolders,
];

/** These come last, and not for a revert, which learns from the history how its names were taken. */
const FORWARD_READINGS: NameReading[] = [
  eachSection(refusingLabels),
  withoutGitsPrefixes,
  eachSection(withImpliedRename),
  refusingLookAlikes,
];

/** The sections that are to be applied, and the names of the files that `filePath` left out. */
interface Selection {
  sections: FilePatch[];
  skipped: string[];
}

/** Gives each section the name of its file: `filePath` if the caller gave that, or else what its own names mean. */
export function selectSections(
  { files, oneSided = [] }: Patch,
  context: NameContext,
  { filePath, isReversed }: { filePath?: string; isReversed?: boolean },
): Selection {
  const readBy = (readings: NameReading[], sections: FilePatch[]): FilePatch[] =>
    readings.reduce((soFar, read) => read(soFar, context), sections);
  if (filePath !== undefined) {
    // The caller's own name needs no reading, except that it too may be a look-alike.
    const { sections, skipped } = selectFile(files, context.tree, filePath);
    return {
      sections: readBy(isReversed ? [withLookAlikes] : [withLookAlikes, refusingLookAlikes], sections),
      skipped,
    };
  }
  if (!files.every(fileNameOf)) {
    const hint = ['Start the patch with "--- a/PATH" and "+++ b/PATH".', NAME_THE_FILE];
    throw new SurepatchError("malformed", "The patch has hunks that name no file.", hint);
  }
  context.warnings.push(...warningOfOneSided(oneSided));
  const readings = isReversed ? READINGS : [...READINGS, ...FORWARD_READINGS];
  return { sections: readBy(readings, files), skipped: [] };
}

function warningOfOneSided([first, ...others]: string[]): Warning[] {
  if (first === undefined) return [];
  const names = others.length === 0 ? `${quote(first)} is` : `${quote(first)} and ${others.length} more are`;
  const message = `${names} named only in an "Only in" line, and so not made or deleted. Make the diff with -N to include such files.`;
  return [{ kind: "dropped", message }];
}

function selectFile(sections: FilePatch[], tree: Tree, filePath: string): Selection {
  const file = tree.resolve(filePath);
  if (sections.length === 0) tree.require(file);
  const isFile = (name: string | undefined): boolean =>
    name !== undefined && unlessRefused(() => tree.resolve(name)) === file;
  const namesFile = (section: FilePatch): boolean => isFile(section.source) || isFile(section.target);
  const redirect = (section: FilePatch): FilePatch => {
    const { operation, source, target } = section;
    if (operation === "rename" || operation === "copy") {
      return namesFile(section) ? section : { ...section, source: filePath };
    }
    const nameless = !source && !target;
    return {
      ...section,
      source: source || nameless ? filePath : undefined,
      target: target || nameless ? filePath : undefined,
    };
  };

  const names = namesOf(sections);
  if (names.size <= 1) return { sections: sections.map(redirect), skipped: [] };
  const exact = sections.filter((section) => fileNameOf(section) === undefined || namesFile(section));
  const chosen = new Set(exact.length > 0 ? exact : endingLike(sections, file));
  if (chosen.size === 0) {
    throw new SurepatchError(
      "bad_argument",
      [`The patch has no section for ${filePath}.`, `It changes ${[...names].slice(0, 10).join(", ")}.`],
      {
        tool: "Pass one of those as file_path, or leave it out to apply them all.",
        shell: "Give --file one of those, or leave it out to apply them all.",
      },
    );
  }
  const skipped = new Set(sections.flatMap((section) => (chosen.has(section) ? [] : (fileNameOf(section) ?? []))));
  return { sections: [...chosen].map(redirect), skipped: [...skipped] };
}

/** For a patch that was made in another folder than the base. */
function endingLike(sections: FilePatch[], file: string): FilePatch[] {
  const [longest] = sections
    .flatMap((section) => fileNameOf(section) ?? [])
    .filter((name) => file.endsWith(path.sep + path.normalize(name)))
    .sort((a, b) => b.length - a.length);
  return sections.filter((section) => longest !== undefined && fileNameOf(section) === longest);
}
