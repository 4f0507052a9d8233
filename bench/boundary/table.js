import { ratioTable } from "../tables.js";

export const sections = (rows) => ({ boundary: ratioTable(rows) });
