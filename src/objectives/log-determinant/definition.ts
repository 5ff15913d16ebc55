/**
 * Log-determinant: f(S) = log det(I + K_S / ridge), where K_S holds the similarities among the rows of S.
 * It grows with the volume that the picks span, so it rewards picks that are unlike each other.
 */

import { type Aggregation, sampledGains } from "../../oracles/base/aggregation.ts";
import { type ObjectiveDefinition, shardOracle } from "../base/objective.ts";
import { SIMILARITY_FILES, type SimilarityContent, similarityColumns } from "../base/similarities.ts";
import { CholeskyGains } from "./cholesky.ts";
import type { KernelShard } from "./kernel-shard.ts";
import { preparation, type Source } from "./preparation.ts";
import { type Spec, schema } from "./schema.ts";

/** The measured time of one multiplication in the Cholesky factor, as a multiple of the time to read a sparse entry. */
const PRODUCT_COST = 0.1;
/** A row of the factor is computed about once for this many queries. */
const QUERIES_PER_FACTOR_ROW = 6;

export const logDeterminant: ObjectiveDefinition<Spec, SimilarityContent, Source> = {
  type: "log-determinant",
  schema,
  columns: similarityColumns,
  needsIds: () => false,
  files: SIMILARITY_FILES,
  rowLists: () => [],
  keysOutsideCache: ["ridge"],
  traits: ({ matrix }) => ({
    monotone: true,
    nonNegative: true,
    closedFormExtension: false,
    assumes: matrix ? "the matrix is positive semidefinite" : null,
    oracleCost: "high",
    flatGains: true,
    dualBound: false,
    representsRows: false,
    usesKernels: false,
    shardsHoldAllRows: true,
  }),
  preparation,
  oracle: shardOracle(
    ["ridge"],
    ({ ridge }): Aggregation<KernelShard> => ({
      open: (shard, relaxation) =>
        sampledGains(() => new CholeskyGains(shard, ridge, relaxation?.sampling?.count), relaxation),
      bound: "singletons",
    }),
  ),
  gainCost: (entries, picks) => ((picks * (entries + picks / 2)) / QUERIES_PER_FACTOR_ROW) * PRODUCT_COST,
};
