/** The thread in which a user's module runs. docs/reference/custom-oracles.md says what a module may export. */
import { writeSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { type MessagePort, workerData } from "node:worker_threads";
import { Calls, describeError, type Exported, methodOf, Refusal } from "./calls.ts";
import { CALLS_ENDED, REPLIES, type Reply, type SetsRequest, STAGE, type UserModule } from "./protocol.ts";

const { module, code, port, counters } = workerData as {
  module: UserModule;
  code: string;
  port: MessagePort;
  counters: Int32Array;
};
const method = methodOf(module);

function reply(message: Reply): void {
  port.postMessage(message);
  Atomics.add(counters, REPLIES, 1);
  Atomics.notify(counters, REPLIES);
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

// Send the module's output to stderr, because stdout is for the run's result. Writing at once also keeps the last lines
// of a module that then hangs.
process.stdout.write = process.stderr.write = (text: string | Uint8Array): boolean => {
  try {
    writeSync(2, Buffer.from(text));
  } catch {
    // Ignore a full or closed pipe, which is not the module's fault.
  }
  return true;
};
process.on("uncaughtException", (error) =>
  reply({ failure: `threw ${describeError(error)}`, atLoad: false }),
);
process.on("exit", (status) => reply({ failure: `called process.exit(${status}).`, atLoad: false }));

Atomics.store(counters, STAGE, 1);
// Listen before loading. That keeps the thread alive, so a module that never finishes loading is timed out.
port.on("message", async (request: SetsRequest) => {
  const calls = await loading;
  if (!calls) return;
  try {
    reply({ values: await calls.answer(request) });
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
    return new Calls(module, exported, () => Atomics.add(counters, CALLS_ENDED, 1));
  },
  (error: unknown) =>
    reply({
      failure: `cannot be loaded: ${error instanceof Refusal ? error.message : describeError(error)}`,
      atLoad: true,
    }),
);
