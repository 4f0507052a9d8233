/**
 * What the code being generated can see. A variable may be:
 * - `isReadOnly`: a range's counter, or a capture;
 * - `isConstant`: an element that `each` gives, whose own elements are read-only too;
 * - `isBorrowed`: memory that must not outlive the call, so it is indexed but never copied;
 * - `isLoose`: a pointer that may reach past what it was made from;
 * - `isPinned`: never assigned as a whole;
 * - `isParameter`, `isCounter` or `isGlobal`.
 */
export class Scope {
  constructor(fields) {
    Object.assign(this, fields);
  }

  child(changes = {}) {
    return new Scope({ ...this, variables: [...this.variables], ...changes });
  }

  /** A variable that is not yet visible. */
  fresh(stem, type, traits = {}) {
    return { name: `${stem}${this.names.count++}`, type, ...traits };
  }

  declare(stem, type, traits) {
    const variable = this.fresh(stem, type, traits);
    this.variables.push(variable);
    return variable;
  }
}
