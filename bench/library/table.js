import { duelGoals, duelTable } from "../tables.js";

export const sections = (rows) => ({ library: duelTable(rows) });

export const goals = duelGoals;
