import type { Note, Wording } from "../diagnostic.ts";
import type { Span } from "../source.ts";

/** What keeps the iterations of a `parallel` loop from running at once. `notes` lead there through helpers. */
export const parallelEntries = {
  parallelRace: (span: Span, action: string, hint: string, notes: Note[] = []): Wording => ({
    span,
    message: `A \`parallel\` loop cannot ${action}: its iterations run at once, in no order.`,
    notes,
    hint,
  }),
  parallelInOrder: (span: Span, reason: string, notes: Note[]): Wording => ({
    span,
    severity: "warning",
    message: `This \`parallel\` loop runs in order, on one lane of one core: ${reason}.`,
    notes,
    hint: "Have each iteration write only elements of its own, as `out[i]` is. Where that cannot be, write `each`.",
  }),
};
