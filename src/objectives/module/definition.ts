/** f(S) = whatever the user's JavaScript module returns for the ids of S. docs/reference/custom-oracles.md describes its exports. */

import { type CustomRows, userModule } from "../../custom/rows.ts";
import { valuesTask } from "../../custom/values-task.ts";
import { allRows } from "../../shared/arrays.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { customPreparation, customTraits } from "../base/custom.ts";
import type { ObjectiveDefinition } from "../base/objective.ts";
import type { CustomData } from "../base/preparation.ts";
import { type Spec, schema } from "./schema.ts";

const columns = (spec: Spec): string[] => spec.columns ?? [];

export const moduleObjective: ObjectiveDefinition<Spec, Ref<CustomRows>, Ref<CustomData>> = {
  type: "module",
  schema,
  columns,
  needsIds: () => true,
  files: { path: "module" },
  rowLists: () => [],
  keysOutsideCache: [],
  traits: customTraits,
  preparation: customPreparation(
    columns,
    (spec, cells, modules, dropped) => ({
      ...userModule(spec, "objective", modules, cells, allRows(cells.length)),
      ...(dropped.length > 0 && { dropped }),
    }),
    [valuesTask],
  ),
  oracle: "custom",
};
