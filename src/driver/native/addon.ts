export type { Addon } from "../cached-module.ts";
