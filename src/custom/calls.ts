/** Calls a user's code on sets of rows, and checks its answers. */
import { inspect } from "node:util";
import { messageOf } from "../shared/errors.ts";
import { describeSet, isValue, VALUE_RULE } from "./answers.ts";
import type { Sets, SetsRequest, UserModule } from "./protocol.ts";

type Call<Argument> = (argument: Argument) => unknown;

export interface Exported {
  setup?: Call<{ rows: Map<string, Record<string, string>>; options: unknown }>;
  value?: Call<string[]>;
  values?: Call<string[][]>;
  independent?: Call<string[]>;
}

export const methodOf = ({ role }: UserModule): "value" | "independent" =>
  role === "objective" ? "value" : "independent";

/** An error that we raise about the user's code. Its message completes a sentence that starts with the code's name. */
export class Refusal extends Error {}

/** Describes an error from the user's code: its message, and the innermost stack frame in that code. */
export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return inspect(error);
  const frame = error.stack
    ?.split("\n")
    .find((line) => /^\s+at .*:\d+:\d+/.test(line) && !/node:|module-thread/.test(line));
  return `${error.name}: ${messageOf(error)}${frame ? ` (${frame.trim()})` : ""}`;
}

export class Calls {
  private readonly idOf: string[] = [];
  private readonly method: "value" | "independent";

  constructor(
    module: UserModule,
    private readonly exported: Exported,
    private readonly onAnswer: () => unknown = () => {},
  ) {
    this.method = methodOf(module);
    module.rows.forEach((row, i) => {
      this.idOf[row] = module.ids[i];
    });
  }

  /** Returns one number for each set: its value, or for a constraint 1 if it is independent. */
  async answer({ sets, inFlight }: SetsRequest): Promise<Float64Array> {
    const { exported, method } = this;
    const values = new Float64Array(sets.starts.length - 1);
    if (method === "value" && exported.values) {
      const lists = Array.from(values, (_, set) => this.idsOf(sets, set));
      const all = (await exported.values(lists)) as ArrayLike<unknown> | undefined;
      if (all?.length !== values.length)
        throw new Refusal(`did not return a list of ${values.length} values for as many sets.`);
      return values.map((_, set) => this.checked(all[set], sets, set));
    }
    let next = 0;
    const lane = async (): Promise<void> => {
      for (let set = next++; set < values.length; set = next++) {
        let value: unknown;
        try {
          value = await exported[method]?.(this.idsOf(sets, set));
        } catch (error) {
          next = values.length;
          throw this.threw(error, sets, set);
        }
        values[set] = this.checked(value, sets, set);
      }
    };
    await Promise.all(Array.from({ length: Math.min(inFlight, values.length) }, lane));
    return values;
  }

  /** Answers for the first set only, without waiting. The user's code must not return a promise. */
  answerNow(sets: Sets): number {
    let value: unknown;
    try {
      value = this.exported[this.method]?.(this.idsOf(sets, 0));
    } catch (error) {
      throw this.threw(error, sets, 0);
    }
    return this.checked(value, sets, 0);
  }

  /**
   * A set's ids in the table's order. The order is fixed, so the user's sums cannot depend on how the sets were split
   * among workers.
   */
  private idsOf({ base, starts, additions }: Sets, set: number): string[] {
    const rows = new Uint32Array(base.length + starts[set + 1] - starts[set]);
    rows.set(base);
    rows.set(additions.subarray(starts[set], starts[set + 1]), base.length);
    rows.sort();
    const ids: string[] = [];
    for (let i = 0; i < rows.length; i++) ids.push(this.idOf[rows[i]]);
    return ids;
  }

  private threw(cause: unknown, sets: Sets, set: number): Refusal {
    return new Refusal(`threw for ${describeSet(this.idsOf(sets, set))}: ${describeError(cause)}`, { cause });
  }

  private checked(value: unknown, sets: Sets, set: number): number {
    const isObjective = this.method === "value";
    if (!(isObjective ? isValue(value) : typeof value === "boolean")) {
      const shown = inspect(value, { depth: 0, breakLength: Infinity });
      throw new Refusal(
        `returned ${shown} for ${describeSet(this.idsOf(sets, set))}. It must return ${isObjective ? VALUE_RULE : "true or false"}.`,
      );
    }
    this.onAnswer();
    return Number(value);
  }
}
