export function didYouMean(suggestion: string | undefined): string | undefined {
  return suggestion && `Did you mean \`${suggestion}\`?`;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

const LONGEST_LIST = 12;

/** As in "`a`, `b` and `c`". */
export function listed(names: string[]): string {
  const items = names.slice(0, LONGEST_LIST).map((name) => `\`${name}\``);
  if (names.length > LONGEST_LIST) items.push(`${names.length - LONGEST_LIST} more`);
  return items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items.join("");
}
