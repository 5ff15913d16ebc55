/** Looks up a constraint's definition. */

import type { Parsed } from "../schema/toolkit.ts";
import type { ConstraintDefinition } from "./base/constraint.ts";
import type { MatroidKind } from "./base/matroid.ts";
import { QUOTA_TREE, type QuotaTree } from "./base/quota-tree.ts";
import * as registry from "./registry.ts";

type Registered = (typeof registry)[keyof typeof registry];

/** One constraint as a job has it. */
export type ConstraintSpec = Parsed<Registered["schema"]>;

type SingleMatroid = NonNullable<ReturnType<Registered["compile"]>["matroid"]>;

/** One compiled matroid or matchoid: a tree of merged quotas, or what a single constraint compiles to. */
export type Matroid = QuotaTree | SingleMatroid;

type AnyConstraint = ConstraintDefinition<ConstraintSpec, SingleMatroid>;

// biome-ignore lint/suspicious/noExplicitAny: this checks that each entry is a whole definition, of whatever types
const REGISTERED: readonly ConstraintDefinition<any, any>[] = Object.values(registry);
export const CONSTRAINTS: readonly AnyConstraint[] = REGISTERED;

export const constraintOf = ({ type }: Pick<ConstraintSpec, "type">): AnyConstraint =>
  CONSTRAINTS.find((constraint) => constraint.type === type) as AnyConstraint;

export const kindOf = (matroid: Matroid): MatroidKind<Matroid> =>
  (matroid.type === "quotas" ? QUOTA_TREE : constraintOf(matroid).matroid) as MatroidKind<Matroid>;

export const isMatchoid = (matroid: Matroid): boolean => kindOf(matroid).matchoid !== null;
