import { availableParallelism, cpus } from "node:os";
import { parseArgs } from "node:util";

/** The parts that the command line names, or else all, and whether it has `--flag`. */
export function chosen(known: readonly string[], flag?: string): { names: readonly string[]; flag: boolean } {
  const { values, positionals } = parseArgs({
    options: flag ? { [flag]: { type: "boolean" } } : {},
    allowPositionals: true,
  });
  if (!positionals.every((name) => known.includes(name))) {
    console.error(`The choices are ${known.join(", ")}.`);
    process.exit(2);
  }
  return { names: positionals.length > 0 ? positionals : known, flag: Object.keys(values).length > 0 };
}

export const machine = (): string =>
  `${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}.`;
