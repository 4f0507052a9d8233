export interface Place {
  path: string;
  line: number;
}

/** One error from GCC or Clang. `places` starts with its own, then has its notes' and those of the includes. */
export interface CError {
  text: string;
  notes: string[];
  places: Place[];
  /** For an error in a function that was inlined, the calls that led to it, innermost first. Only GCC tells. */
  callers: Place[];
}

export function parseErrors(output: string): CError[] {
  const errors: CError[] = [];
  let current: CError | undefined;
  let includes: Place[] = [];
  let callers: Place[] = [];
  for (const line of output.split("\n")) {
    const include = /^(?:In file included|\s+) from (.+?):(\d+)(?::\d+)?[,:]$/.exec(line);
    if (include) includes.push({ path: include[1], line: Number(include[2]) });
    const inlined = /^\s+inlined from '.*' at (.+?):(\d+)(?::\d+)?[,:]$/.exec(line);
    if (inlined) callers.push({ path: inlined[1], line: Number(inlined[2]) });
    else if (/(^|: )(In function '|At top level)/.test(line)) callers = [];
    const message = /^(\S.*?):(\d+):(?:\d+:)? (?:fatal )?(error|warning|note): (.*?)(?: \[-W[^\]]*\])?$/.exec(line);
    if (!message) continue;
    const [, path, row, kind, text] = message;
    const place = { path, line: Number(row) };
    if (kind === "note") {
      current?.notes.push(text);
      current?.places.push(place);
      if (text === "called from here") current?.callers.unshift(place);
    } else {
      current = kind === "error" ? { text, notes: [], places: [place, ...includes], callers: [...callers] } : undefined;
      if (current) errors.push(current);
    }
    includes = [];
  }
  return errors;
}
