// The numbers of `zpy_fault_code` that JavaScript treats apart.

export const STACK_OVERFLOW = 4;
export const THROWN = 8;
export const BUFFER_LOST = 9;
export const INTERRUPTED = 10;
