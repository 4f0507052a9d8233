/** Milliseconds. An AudioWorklet has only the calendar's clock. */
export const now = () => (globalThis.performance ?? Date).now();
