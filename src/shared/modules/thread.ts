/** The thread in which a user's module runs. docs/own-oracles.md says what a module may export. */
import { writeSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { inspect } from "node:util";
import { type MessagePort, workerData } from "node:worker_threads";
import { messageOf } from "../errors.ts";
import { describeSet, isValue, VALUE_RULE } from "./answers.ts";
import {
  CALLS_ENDED,
  REPLIES,
  type Reply,
  type Request,
  type Sets,
  STAGE,
  type UserModule,
} from "./protocol.ts";

type Call<Argument> = (argument: Argument) => unknown;

interface Exported {
  setup?: Call<{ rows: Map<string, Record<string, string>>; options: unknown }>;
  value?: Call<string[]>;
  values?: Call<string[][]>;
  independent?: Call<string[]>;
}

const { module, code, port, counters } = workerData as {
  module: UserModule;
  code: string;
  port: MessagePort;
  counters: Int32Array;
};
const method = module.role === "objective" ? "value" : "independent";
const idOf: string[] = [];
module.rows.forEach((row, i) => {
  idOf[row] = module.ids[i];
});

/** Its message is ours, and needs no "threw". */
class Refusal extends Error {}

function reply(message: Reply): void {
  port.postMessage(message);
  Atomics.add(counters, REPLIES, 1);
  Atomics.notify(counters, REPLIES);
}

/** The message, and the innermost place in the user's own code. */
function describeError(error: unknown): string {
  if (!(error instanceof Error)) return inspect(error);
  const frame = error.stack
    ?.split("\n")
    .find((line) => /^\s+at .*:\d+:\d+/.test(line) && !/node:|module-thread/.test(line));
  return `${error.name}: ${messageOf(error)}${frame ? ` (${frame.trim()})` : ""}`;
}

async function load(): Promise<Exported> {
  const { default: found } = await import(pathToFileURL(code).href);
  const exported: Exported = typeof found === "function" ? { [method]: found } : Object(found);
  if (typeof (exported[method] ?? (method === "value" && exported.values)) !== "function")
    throw new Refusal(
      `its default export must be a function of a list of ids, or an object with the method ${method}`,
    );
  const cellsOf = (i: number): Record<string, string> =>
    Object.fromEntries(module.columns.map((name, column) => [name, module.cells[i][column]]));
  await exported.setup?.({
    rows: new Map(module.ids.map((id, i) => [id, cellsOf(i)])),
    options: module.options ?? {},
  });
  return exported;
}

/** Always in the table's order, so that a sum over them cannot depend on how the sets were split between workers. */
function idsOf({ base, starts, additions }: Sets, set: number): string[] {
  const rows = new Uint32Array(base.length + starts[set + 1] - starts[set]);
  rows.set(base);
  rows.set(additions.subarray(starts[set], starts[set + 1]), base.length);
  rows.sort();
  const ids: string[] = [];
  for (let i = 0; i < rows.length; i++) ids.push(idOf[rows[i]]);
  return ids;
}

async function answer(exported: Exported, { sets, inFlight }: Request): Promise<Float64Array> {
  const values = new Float64Array(sets.starts.length - 1);
  const enter = (set: number, value: unknown): void => {
    if (!(method === "value" ? isValue(value) : typeof value === "boolean")) {
      const rule = method === "value" ? VALUE_RULE : "true or false";
      throw new Refusal(
        `returned ${inspect(value, { depth: 0, breakLength: Infinity })} for ${describeSet(idsOf(sets, set))}. It must return ${rule}.`,
      );
    }
    values[set] = Number(value);
    Atomics.add(counters, CALLS_ENDED, 1);
  };

  if (method === "value" && exported.values) {
    const all = (await exported.values(Array.from(values, (_, set) => idsOf(sets, set)))) as
      | ArrayLike<unknown>
      | undefined;
    if (all?.length !== values.length)
      throw new Refusal(`did not return a list of ${values.length} values for as many sets.`);
    for (let set = 0; set < values.length; set++) enter(set, all[set]);
    return values;
  }
  let next = 0;
  const lane = async (): Promise<void> => {
    for (let set = next++; set < values.length; set = next++) {
      let value: unknown;
      try {
        value = await exported[method]?.(idsOf(sets, set));
      } catch (error) {
        throw new Refusal(`threw for ${describeSet(idsOf(sets, set))}: ${describeError(error)}`);
      }
      enter(set, value);
    }
  };
  await Promise.all(Array.from({ length: Math.min(inFlight, values.length) }, lane));
  return values;
}

// stdout is for the run's result. Writing at once also keeps the last lines of a module that then hangs.
process.stdout.write = process.stderr.write = (text: string | Uint8Array): boolean => {
  try {
    writeSync(2, Buffer.from(text));
  } catch {
    // A full or closed pipe is no fault of the module's.
  }
  return true;
};
process.on("uncaughtException", (error) =>
  reply({ failure: `threw ${describeError(error)}`, atLoad: false }),
);
process.on("exit", (status) => reply({ failure: `called process.exit(${status}).`, atLoad: false }));

Atomics.store(counters, STAGE, 1);
// Listening first keeps the thread alive for a module that waits for ever as it loads.
port.on("message", async (request: Request) => {
  const exported = await loading;
  if (!exported) return;
  try {
    reply({ values: await answer(exported, request) });
  } catch (error) {
    reply({
      failure: error instanceof Refusal ? error.message : `threw ${describeError(error)}`,
      atLoad: false,
    });
  }
});
const loading = load().then(
  (exported) => {
    Atomics.store(counters, STAGE, 2);
    return exported;
  },
  (error: unknown) =>
    reply({
      failure: `cannot be loaded: ${error instanceof Refusal ? error.message : describeError(error)}`,
      atLoad: true,
    }),
);
