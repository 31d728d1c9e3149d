/** Spells a word so that a shell passes it on as it is. */

export const forSh = (word: string): string =>
  /^[\w./,:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

/** PowerShell ends a string at a curly quote too. */
export const forPowerShell = (word: string): string =>
  /^(?:--)?[a-z][a-z-]*$/.test(word) ? word : `'${word.replace(/['\u2018-\u201b]/g, "$&$&")}'`;
