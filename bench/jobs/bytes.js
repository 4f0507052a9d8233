import { createHash } from "node:crypto";

/** The same on every run. */
export const randomBytes = (count) => createHash("shake128", { outputLength: count }).digest();
