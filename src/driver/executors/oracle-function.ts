/**
 * Calls a user's Lambda function as the objective. docs/reference/custom-oracles.md gives the protocol. The driver calls it
 * directly, because a worker in between would be billed only for waiting.
 */
import pLimit from "p-limit";
import { describeSet, isValue, VALUE_RULE } from "../../custom/answers.ts";
import type { Sets } from "../../custom/protocol.ts";
import type { SpecOf } from "../../objectives/index.ts";
import { concat, indexes } from "../../shared/arrays.ts";
import { RunError } from "../../shared/errors.ts";
import type { Meter } from "../../shared/usage.ts";
import { counted, quote } from "../../shared/wording.ts";
import { type Callee, Invoker } from "./invoke.ts";
import { withRetries } from "./retries.ts";
import { describeFunction } from "./stack.ts";

const VERSION = 1;
/** Lambda's limit on the size of a request. */
const MAX_REQUEST_BYTES = 6e6;
const ADVICE = {
  missing: "A function in another region must be named by its ARN.",
  forbidden: "On step-functions, the stack must be deployed with --param oracle=NAME.",
};

type Spell = (sets: readonly number[]) => Sets;

export const findFunction = (spec: SpecOf<"lambda">): Promise<Callee> =>
  describeFunction(spec.function, ADVICE);

export class OracleFunction {
  private constructor(
    private readonly spec: SpecOf<"lambda">,
    private readonly ids: readonly string[],
    private readonly invoker: Invoker,
    private readonly meter: Meter,
    private readonly atOnce: number,
  ) {}

  /** It never has more than `sockets` calls under way. */
  static async find(
    spec: SpecOf<"lambda">,
    ids: readonly string[],
    meter: Meter,
    sockets: number,
  ): Promise<OracleFunction> {
    const callee = await findFunction(spec);
    const atOnce = Math.min(spec.concurrency, sockets);
    return new OracleFunction(spec, ids, new Invoker(callee, atOnce, meter), meter, atOnce);
  }

  close(): void {
    this.invoker.close();
  }

  /**
   * Asks for the values of several batches. After one fails no more are started, but those under way finish, so that
   * they are billed.
   */
  async values(batches: readonly number[][], spell: Spell): Promise<Float64Array[]> {
    const errors: unknown[] = [];
    const ask = async (sets: number[]): Promise<Float64Array | undefined> =>
      errors.length > 0
        ? undefined
        : this.ask(sets, spell).catch((error: unknown) => void errors.push(error));
    const limit = pLimit(this.atOnce);
    const values = await Promise.all(batches.map((sets) => limit(ask, sets)));
    if (errors.length > 0) throw errors[0];
    return values as Float64Array[];
  }

  private async ask(sets: readonly number[], spell: Spell): Promise<Float64Array> {
    const spelt = spell(sets);
    const idsOf = (rows: Uint32Array): string[] => Array.from(rows, (row) => this.ids[row]);
    const base = idsOf(spelt.base);
    const additions = indexes(sets.length).map((i) =>
      idsOf(spelt.additions.subarray(spelt.starts[i], spelt.starts[i + 1])),
    );
    const request = JSON.stringify({ version: VERSION, options: this.spec.options ?? {}, base, additions });
    if (Buffer.byteLength(request) > MAX_REQUEST_BYTES) {
      if (sets.length === 1)
        throw this.error(
          `cannot be sent a set of ${counted(base.length + additions[0].length, "id")}: a request can be 6 MB.`,
        );
      const half = sets.length >>> 1;
      return concat(Float64Array, [
        await this.ask(sets.slice(0, half), spell),
        await this.ask(sets.slice(half), spell),
      ]);
    }

    const reply = await this.send(request);
    const values: unknown = parsed(reply)?.values;
    if (!Array.isArray(values) || values.length !== sets.length)
      throw this.error(
        `answered ${quote(reply)}. It must answer with valid JSON whose "values" is a list of ${counted(sets.length, "finite number")}.`,
      );
    const bad = values.findIndex((value) => !isValue(value));
    if (bad < 0) return new Float64Array(values);
    throw this.error(
      `returned ${JSON.stringify(values[bad]).slice(0, 60)} for ${describeSet([...base, ...additions[bad]])}. It must return ${VALUE_RULE}.`,
    );
  }

  /**
   * Retries throttled calls and lost connections. It does not retry an error from the function, which should give the
   * same error again.
   */
  private send(request: string): Promise<string> {
    const { timeout } = this.spec;
    const attempt = async (): Promise<string> => {
      const signal = AbortSignal.timeout(Math.ceil(timeout * 1000));
      const { payload, functionError, bill } = await this.invoker
        .call(request, signal)
        .catch((error: unknown) => {
          if (!signal.aborted) throw error;
          throw this.error(
            `timed out: it did not answer within ${timeout} s. If it is only slow, raise timeout or lower batch in the job.`,
          );
        });
      bill({ used: {} });
      if (!functionError) return payload;
      const { errorType = "", errorMessage = functionError } = parsed(payload) ?? {};
      throw this.error(`failed: ${[errorType, errorMessage].filter(Boolean).join(": ")}`);
    };
    return withRetries(attempt, this.meter);
  }

  private error(cause: string): RunError {
    return new RunError(`the objective function ${this.spec.function} ${cause}`);
  }
}

/**
 * Parses a reply, or returns undefined if it is not JSON. Python writes bare NaN and Infinity, which JSON does not
 * allow.
 */
function parsed(text: string): Record<string, unknown> | undefined {
  try {
    return Object(JSON.parse(text));
  } catch {
    return undefined;
  }
}
