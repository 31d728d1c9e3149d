/** Flags of `git apply`, `patch` and `diff` that surepatch has no need of, or cannot honour. */

import { Option } from "commander";
import { SurepatchError } from "../../errors.js";

const hidden = (flags: string): Option => new Option(flags).hideHelp();

/** Refuses the flag, unless `isHarmless` says that its value asks for what happens anyway. */
function refused(flags: string, hint: string, isHarmless?: (value: string) => boolean): Option {
  const option = hidden(flags);
  return option.argParser((value) => {
    if (isHarmless?.(value)) return value;
    throw new SurepatchError("bad_argument", `surepatch cannot do what ${option.long} asks.`, hint);
  });
}

const MERGE =
  "Use --reject to apply the hunks that fit and save the rest, or --guess to accept an offer. For a merge with conflict markers, use git apply --3way.";
const INDEX = 'surepatch never touches git\'s index. Apply the patch, then run "git add".';

export const foreignApplyFlags = (): Option[] => [
  ...[
    "-3, --3way",
    "--recount",
    "--unidiff-zero",
    "--allow-empty",
    "--allow-overlap",
    "--inaccurate-eof",
    "--binary",
    "--ignore-space-change",
    "-l, --ignore-whitespace",
    "-N, --forward",
    "-f, --force",
    "-t, --batch",
    "-u, --unified",
    "--no-backup-if-mismatch",
  ].map(hidden),
  ...["--merge", "--ours", "--theirs", "--union"].map((flags) => refused(flags, MERGE)),
  ...["--index", "--cached", "--intent-to-add"].map((flags) => refused(flags, INDEX)),
  refused("--whitespace <action>", "Added lines are written as they are. Run a formatter afterwards.", (action) =>
    action.endsWith("warn"),
  ),
  refused(
    "-F, --fuzz <n>",
    "Loose context is offered, and --guess accepts it. --strict allows none.",
    (n) => n === "0",
  ),
  refused(
    "-b, --backup",
    'Every change can be taken back with "surepatch undo". For a copy, use "surepatch backup FILE".',
  ),
  refused("-o, --output <file>", "Copy the file, and name the copy with --file."),
  refused("-r, --reject-file <file>", "Use --partial, and send standard output to that file."),
  refused("-E, --remove-empty-files", 'To delete a file, give it "+++ /dev/null" in the patch.'),
  refused("--unsafe-paths", "Name a folder that holds all the files with -C."),
  refused("--summary", "Use --stat, or --dry-run."),
];

export const foreignDiffFlags = (): Option[] => [
  ...["-u", "-r, --recursive", "-N, --new-file", "-p, --show-c-function", "--no-index", "--exit-code"].map(hidden),
  ...["-b, --ignore-space-change", "-B, --ignore-blank-lines"].map((flags) =>
    refused(
      flags,
      "A patch that leaves out changes does not give the new file. To read one that hides all changes of whitespace, pass -w.",
    ),
  ),
];
