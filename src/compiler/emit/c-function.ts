/** The names of parameters that stem from no Zippy source. */
export function numbered(parameters: readonly unknown[]): string[] {
  return parameters.map((_, index) => `a${index}`);
}

/** A function that stems from no Zippy source. */
export function cFunction(heading: string, statements: string[]): string {
  return `\n${heading} {\n${statements.map((statement) => `  ${statement}\n`).join("")}}`;
}
