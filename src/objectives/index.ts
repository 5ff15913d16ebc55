/** Looks up an objective's definition, and answers questions about a job's whole objective, which may be a mixture. */

import type { Aggregation, Shard } from "../oracles/base/aggregation.ts";
import { SUM_OF_SCORES } from "../oracles/shards/score-shard.ts";
import { type NamedPath, pathsIn } from "../schema/file-keys.ts";
import type { Parsed } from "../schema/toolkit.ts";
import { isNumpyPath } from "../shared/storage/location.ts";
import type { ObjectiveDefinition, ShardOracle, Traits } from "./base/objective.ts";
import * as registry from "./registry.ts";

/** Any objective but a mixture. */
export type SingleSpec = Parsed<(typeof registry)[keyof typeof registry]["schema"]>;
export interface PartSpec {
  weight: number;
  objective: SingleSpec;
}
export interface MixtureSpec {
  type: "mixture";
  parts: PartSpec[];
}
export type ObjectiveSpec = SingleSpec | MixtureSpec;
export type SpecOf<Type extends SingleSpec["type"]> = Extract<SingleSpec, { type: Type }>;
/** The user's own objective, which can only be asked for the values of whole sets. */
export type CustomSpec = SpecOf<"module" | "lambda">;

/** A definition as the rest of the code sees it. Only the objective itself looks inside its content and its source. */
type AnyObjective = ObjectiveDefinition<SingleSpec, unknown, unknown>;

// biome-ignore lint/suspicious/noExplicitAny: this checks that each entry is a whole definition, of whatever types
const REGISTERED: readonly ObjectiveDefinition<any, any, any>[] = Object.values(registry);
export const OBJECTIVES: readonly AnyObjective[] = REGISTERED;

export const findObjective = (type: unknown): AnyObjective | undefined =>
  OBJECTIVES.find((objective) => objective.type === type);

export const definitionOf = ({ type }: Pick<SingleSpec, "type">): AnyObjective =>
  findObjective(type) as AnyObjective;

export const traitsOf = (spec: SingleSpec): Traits => definitionOf(spec).traits(spec);

/** The weighted parts of a mixture. Any other objective is its own only part. */
export const partsOf = (spec: ObjectiveSpec): PartSpec[] =>
  spec.type === "mixture" ? spec.parts : [{ weight: 1, objective: spec }];

export const singlesOf = (spec: ObjectiveSpec): SingleSpec[] =>
  partsOf(spec).map(({ objective }) => objective);

export const isCustom = (spec: SingleSpec): spec is CustomSpec => definitionOf(spec).oracle === "custom";

/** Whether the picks are farthest points. Such an objective cannot be part of a mixture. */
export const isSpread = (spec: Pick<ObjectiveSpec, "type">): boolean =>
  findObjective(spec.type)?.oracle === "farthest";

export const isMonotone = (spec: ObjectiveSpec): boolean =>
  singlesOf(spec).every((single) => traitsOf(single).monotone);

export const isNonNegative = (spec: ObjectiveSpec): boolean =>
  singlesOf(spec).every((single) => traitsOf(single).nonNegative);

/** Whether the multilinear extension must be sampled, because some part has no closed form for it. */
export const needsSampling = (spec: ObjectiveSpec): boolean =>
  singlesOf(spec).some((single) => !traitsOf(single).closedFormExtension);

/** Every file that the objective names, modules included. */
export const objectiveFiles = (spec: ObjectiveSpec): NamedPath[] =>
  singlesOf(spec).flatMap((single) => pathsIn(single, definitionOf(single).files));

/** The tables and arrays that the objective reads besides the input. */
export const sideFilesOf = (spec: ObjectiveSpec): NamedPath[] =>
  objectiveFiles(spec).filter(({ kind }) => kind !== "module");

/** The first .npy or .npz file whose rows match the input's. A job that has one needs no input table. */
export const arrayOf = (spec: ObjectiveSpec): string | undefined =>
  objectiveFiles(spec).find(
    ({ path, kind }) => (kind === "array" || kind === "table or array") && isNumpyPath(path),
  )?.path;

/** The distinct paths under `vectors`, in the order of a mixture's parts. */
export const vectorPathsOf = (spec: ObjectiveSpec): string[] => [
  ...new Set(singlesOf(spec).flatMap((single) => ("vectors" in single && single.vectors) || [])),
];

/** What a worker needs in each round to open an objective's shards: its type, and the keys that its oracle reads. */
export type OracleSettings = Pick<SingleSpec, "type">;

const oracleOf = (settings: OracleSettings): ShardOracle<SingleSpec> =>
  definitionOf(settings).oracle as ShardOracle<SingleSpec>;

export function oracleSettingsOf(spec: SingleSpec): OracleSettings {
  return { type: spec.type, ...Object.fromEntries(oracleOf(spec).keys.map((key) => [key, spec[key]])) };
}

/** Any objective may have a shard of plain scores beside its own shards. */
export function aggregationOf(settings: OracleSettings, { kind }: Shard): Aggregation {
  return kind === "scores" ? SUM_OF_SCORES : oracleOf(settings).aggregation(settings as SingleSpec);
}
