/** How much a view may hold. Its files use it up in order. */
export interface Budget {
  files: number;
  /** Changed lines, and those shown around them. */
  lines: number;
  linesPerFile: number;
  /** Unchanged lines, in folds that open. */
  foldedLines: number;
  /** Colours triple what a browser must read, so only the files that start within these lines have any. */
  colouredLines: number;
  /** Of the files' text, folds included. */
  characters: number;
}

export const pageBudget = (): Budget => ({
  files: 5000,
  lines: 100_000,
  linesPerFile: 10_000,
  foldedLines: 20_000,
  colouredLines: 8000,
  characters: 10e6,
});

/** A client keeps the view of every call with its conversation. */
export const appBudget = (): Budget => ({
  files: 100,
  lines: 1000,
  linesPerFile: 500,
  foldedLines: 200,
  colouredLines: 1200,
  characters: 100_000,
});
