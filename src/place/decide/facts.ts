/** What a file's past says of a hunk. The placer reads no history, and is told these by whoever does. */

import type { Range } from "../../text/lines.js";
import type { Fit } from "../match/fit.js";

export type Fact =
  /** It was carried over from the version that it was written for. Around it, these lines have gone and come since. */
  | { kind: "merged"; gone: string[]; come: string[] }
  /** A change of the history made it at `place`, and still shows there. */
  | { kind: "sent_before"; changeId: string; place: Range; isEdited: boolean }
  /** The lines that it adds have been added close by since the version that it was written for, from `line` on. */
  | { kind: "added_since"; line: number }
  /** The lines that it was written for are now at `own`, and it also fits `others`. */
  | { kind: "twin"; own: Fit; others: Fit[] }
  /** The lines that it was written for have been deleted, or changed into those at `place`. */
  | { kind: "collides"; place: Range; isDeleted: boolean };
