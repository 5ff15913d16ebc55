import { constants } from "node:os";

/** The exit status by which a shell knows that a signal ended a command. */
export const statusAfter = (signal: NodeJS.Signals): number => 128 + constants.signals[signal];
