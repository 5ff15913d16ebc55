const verdicts: string[] = [];

/** A miss makes the benchmark exit 1. */
export function target(met: boolean, claim: string): void {
  verdicts.push(`${met ? "met   " : "MISSED"} ${claim}`);
  if (!met) process.exitCode = 1;
}

export const printTargets = (): void => console.log(`\n${verdicts.join("\n")}`);
