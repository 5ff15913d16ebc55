/** f(S) = whatever the user's Lambda function returns for the ids of S. driver/executors/oracle-function.ts calls it. */

import { type CustomRows, idsIn } from "../../custom/rows.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { customPreparation, customTraits } from "../base/custom.ts";
import type { ObjectiveDefinition } from "../base/objective.ts";
import type { CustomData } from "../base/preparation.ts";
import { type Spec, schema } from "./schema.ts";

export const lambdaObjective: ObjectiveDefinition<Spec, Ref<CustomRows>, Ref<CustomData>> = {
  type: "lambda",
  schema,
  columns: () => [],
  needsIds: () => true,
  files: {},
  rowLists: () => [],
  keysOutsideCache: [],
  traits: customTraits,
  preparation: customPreparation(
    () => [],
    (_spec, cells) => ({ ids: idsIn(cells) }),
    [],
  ),
  oracle: "custom",
};
