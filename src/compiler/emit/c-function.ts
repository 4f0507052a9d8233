/** A function that stems from no Zippy source. */
export function cFunction(heading: string, statements: string[]): string {
  return `\n${heading} {\n${statements.map((statement) => `  ${statement}\n`).join("")}}`;
}
