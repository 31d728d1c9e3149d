/** Which file each section of a patch is for. */

import path from "node:path";
import { SurepatchError, unlessRefused } from "../../errors.js";
import type { Guesses } from "../../guesses.js";
import { type FilePatch, nameOf, namesOf } from "../../patch/model.js";
import type { Draft } from "../../workspace/tree/draft.js";
import type { Tree } from "../../workspace/tree/tree.js";
import { locate } from "./locate.js";
import { relocate } from "./relocate.js";

export interface Selection {
  sections: FilePatch[];
  skipped: string[];
}

/** Gives every section its names: the patch's own, or `filePath`. */
export function selectSections(
  sections: FilePatch[],
  draft: Draft,
  filePath: string | undefined,
  guesses: Guesses,
): Selection {
  if (filePath !== undefined) return selectFile(sections, draft.tree, filePath);
  if (sections.every(nameOf)) return { sections: relocate(locate(sections, draft.tree), draft, guesses), skipped: [] };
  const hint = 'Start the patch with "--- a/PATH" and "+++ b/PATH". Or name the file in file_path.';
  throw new SurepatchError("malformed", "The patch has hunks that name no file.", hint);
}

function selectFile(sections: FilePatch[], tree: Tree, filePath: string): Selection {
  const file = tree.resolve(filePath);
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
  const exact = sections.filter((section) => nameOf(section) === undefined || namesFile(section));
  const chosen = new Set(exact.length > 0 ? exact : endingLike(sections, file));
  if (chosen.size === 0) {
    throw new SurepatchError(
      "bad_argument",
      `The patch has no section for ${filePath}. It changes ${[...names].slice(0, 10).join(", ")}.`,
      "Pass one of those as file_path, or leave it out to apply them all.",
    );
  }
  const skipped = new Set(sections.flatMap((section) => (chosen.has(section) ? [] : (nameOf(section) ?? []))));
  return { sections: [...chosen].map(redirect), skipped: [...skipped] };
}

/** For a patch that was made in another folder than the base. */
function endingLike(sections: FilePatch[], file: string): FilePatch[] {
  const [longest] = sections
    .flatMap((section) => nameOf(section) ?? [])
    .filter((name) => file.endsWith(path.sep + path.normalize(name)))
    .sort((a, b) => b.length - a.length);
  return sections.filter((section) => longest !== undefined && nameOf(section) === longest);
}
