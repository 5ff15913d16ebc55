/**
 * The values of the job key `effort`. They have a file of their own, so that --help can list them without loading zod.
 */
export const EFFORTS = ["quick", "normal", "best"] as const;

export type Effort = (typeof EFFORTS)[number];
