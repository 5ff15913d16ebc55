/** Where `select`, `run` and `resume` show what they do: on the standard streams, or in a Python program. */

import { ProgressDisplay } from "../report/progress.ts";
import { statusAfter } from "../shared/signals.ts";

export interface Screen {
  readonly progress: ProgressDisplay;
  /** Gives the command's answer, as opposed to its progress. */
  print(text: string): void;
  warn(message: string): void;
  /** Shows what `select` chose. */
  showChoice(sheet: string): void;
  /** From this call on, an interruption calls `stop`. Until then it ends the process. */
  onInterrupt(stop: (signal: NodeJS.Signals) => void): void;
}

/**
 * npm forwards a signal that the terminal has also sent us directly. A second signal within this time counts as the
 * same one.
 */
const ECHO_MS = 500;

export function standardScreen(): Screen {
  const progress = new ProgressDisplay(process.stderr);
  return {
    progress,
    print: (text) => process.stdout.write(text),
    warn: (message) => progress.say(`Warning: ${message}`),
    showChoice: (sheet) => process.stderr.write(sheet),
    // A first signal asks the run to stop, and a second ends the process.
    onInterrupt(stop) {
      let firstAt = Infinity;
      const onSignal = (signal: NodeJS.Signals): void => {
        if (performance.now() - firstAt > ECHO_MS) process.exit(statusAfter(signal));
        if (firstAt < Infinity) return;
        firstAt = performance.now();
        stop(signal);
      };
      for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, onSignal);
    },
  };
}
