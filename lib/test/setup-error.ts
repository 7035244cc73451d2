/** The test cannot run, for a reason outside the chain: a package is missing, or the samples file cannot be used. */
export class SetupError extends Error {}
