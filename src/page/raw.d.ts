/** The text of a file. The build and the test runner both know this form. */
declare module "*?raw" {
  const text: string;
  export default text;
}
