import type { Ref } from "../shared/storage/store.ts";
import type { Task } from "../shared/tasks/task.ts";
import { hostOf, warmModule } from "./host.ts";
import type { SetsRequest, UserModule } from "./protocol.ts";

/** Asks a user's module for the values of some sets. `key` saves a warm worker from fetching the module's rows again. */
export const valuesTask: Task<SetsRequest & { key: string; module: Ref<UserModule> }, Float64Array> = {
  name: "values",
  onlyWaits: true,
  run: async ({ key, module, ...request }, { store }) =>
    hostOf(warmModule(key) ?? (await store.get(module))).values(request),
};
