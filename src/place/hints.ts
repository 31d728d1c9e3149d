/** The next step for each way in which a hunk can fail. Doing just what one says must make the hunk land. */

import { type Advice, adviceIn, type Hint } from "../errors.js";

const DUPLICATE: Advice = {
  tool: "To add a true duplicate, copy its context from the file as it is now, give its exact line and set strict.",
  shell: "To add a true duplicate, copy its context from the file as it is now, give its exact line and pass --strict.",
};

export const HINTS = {
  copy: {
    tool: "Correct the hunk's old lines from `nearest`, which is what the file really has.",
    shell: "Correct the hunk's old lines from the file's lines above.",
  },
  find: "Read the file to find the code that you mean, and write the hunk for the lines that are there.",
  findOthers: "Where a hunk has no nearest lines, read the file to find the code that you mean.",
  checkPlace:
    "The nearest lines may be other code than you mean. Correct the hunk from them if they are yours, and otherwise read the file.",
  sign: 'Start each new line with "+" and each removed line with "-", in the first column. Every other line must be in the file already.',
  copyOrChange:
    'Give that line as the file has it. If it is to change, remove it with "-" and add the new one with "+".',
  notebook: 'Write each line as the JSON string that the notebook has, with its quotes, its "\\n" and its comma.',
  listItem: 'Where a line of the file starts with "-", put a space before it to keep it, or a second "-" to remove it.',
  indent: "Indent the hunk's old and new lines as the file does.",
  heading: 'Check that the function you mean is still in the file. After "@@", name it as the file does.',
  choose:
    'Start the hunk with "@@ -N +N @@", where N is the line of the place that you mean. Or add context that only that place has.',
  confirm:
    'If the nearest lines are the ones that you mean, start the hunk with "@@ -N +N @@", where N is the line at which it fits. Otherwise read the file.',
  tellApart: 'Start the hunk with a bare "@@", and add context that only the place you mean has.',
  dropQuote:
    'The hunk before it changes nothing, and so says where this one goes. Leave that one out, and start this one with "@@ -N +N @@", where N is the line of the place that you mean.',
  changedPlace:
    'For the place that has changed, correct the hunk from its lines. For the other, start the hunk with "@@ -N +N @@", where N is its line.',
  addContext: 'Start the hunk with a bare "@@", then the lines that the new ones follow, each with a space in front.',
  notAtEnd: 'Give the file\'s real last lines as context, or leave out "*** End of File".',
  wholeFile: "To rewrite a whole file, delete it and add it again in one patch.",
  redefine: 'To change that definition, remove its old lines with "-". Leave the hunk out if it is as you want it.',
  defineOnce: "Leave one of the two out, or give it another name.",
  showBelow:
    "To add the lines at the end, give the file's real last lines as context. To add them elsewhere, give the lines below them as context too.",
  showWhole:
    "Show the whole block in the hunk, from its decorators to its last line. Keep each line as context, or remove it too.",
  lineEnds: "Convert the file's line ends to LF or CRLF first.",
  join: "Join the hunks that change the same lines into one, and send the whole patch again.",
  leaveOut: ["Leave out the hunks that are already in the file.", DUPLICATE],
} satisfies Record<string, Hint>;

const MOST_HINTS = 3;

/** One piece of advice for several hunks, in which no sentence contradicts another. */
export function joinHints(all: Hint[]): Hint {
  const hints = new Set(all);
  if (hints.has(HINTS.checkPlace)) hints.delete(HINTS.copy);
  const hasNearest = hints.has(HINTS.checkPlace) || hints.has(HINTS.copy);
  return [...hints].slice(0, MOST_HINTS).map((hint) => (hasNearest && hint === HINTS.find ? HINTS.findOthers : hint));
}

/** Whoever turns an offer down may doubt its place, and the nearest lines are that same place. */
export const afterDeclining = (hint: Hint): Hint =>
  adviceIn(hint).map((advice) => (advice === HINTS.copy ? HINTS.checkPlace : advice));

/** A revert has no `strict`. */
export const forRevert = (hint: Hint): Hint => adviceIn(hint).filter((advice) => advice !== DUPLICATE);
