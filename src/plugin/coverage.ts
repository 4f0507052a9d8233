/**
 * Leads a module that is run unbundled, since its JavaScript is not the user's. It stays out of bundles, where it would
 * hide the user's code too.
 */
export const NOT_FOR_COVERAGE = "/* istanbul ignore file */ /* c8 ignore start */ /* node:coverage disable */\n";
