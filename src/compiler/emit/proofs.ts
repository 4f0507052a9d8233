import type { Expression, Statement } from "../tree.ts";

/** Where an access lies in the window whose check it shares. */
export interface InWindow {
  /** The pointer to its start. */
  window: string;
  offset: Expression;
}

/** What the loops around the code being emitted have proved. */
export interface Proofs {
  /** Accesses that need no test of their bounds, or for NULL. */
  unchecked: ReadonlySet<Expression>;
  /** Arithmetic that cannot wrap. */
  exact: ReadonlySet<Expression>;
  /** Values that were read before the loop, and the temporaries that hold them. */
  hoisted: ReadonlyMap<Expression, string>;
  /** Loops whose counters have too few values to need a poll. */
  short: ReadonlySet<Statement>;
  /** The accesses whose checks have been merged. They are among `unchecked` too. */
  inWindows: ReadonlyMap<Expression, InWindow>;
  /** This copy of the code runs only to fault. */
  willFault?: boolean;
  /** A guard around here has failed, so only innermost loops try again. */
  hasFailed: boolean;
}

export const NO_PROOFS: Proofs = {
  unchecked: new Set(),
  exact: new Set(),
  hoisted: new Map(),
  short: new Set(),
  inWindows: new Map(),
  hasFailed: false,
};
