/**
 * Everything that the schema of an objective or a constraint is built from. Each schema is a function that receives
 * this as its argument and imports only its type. Workers can therefore load a definition without loading zod.
 */

import * as z from "zod";
import {
  amount,
  column,
  columns,
  count,
  flag,
  fraction,
  groupLimit,
  moduleKeys,
  oracleKeys,
  path,
  positive,
  where,
  wholeNumber,
} from "./fields.ts";
import { features, reference, represented } from "./row-lists.ts";

export const TOOLKIT = {
  // Only what schemas use, so that the build can leave out the rest of zod.
  z: {
    array: z.array,
    enum: z.enum,
    int: z.int,
    literal: z.literal,
    record: z.record,
    strictObject: z.strictObject,
    string: z.string,
    union: z.union,
  },
  amount,
  column,
  columns,
  count,
  features,
  flag,
  fraction,
  groupLimit,
  moduleKeys,
  oracleKeys,
  path,
  positive,
  reference,
  represented,
  where,
  wholeNumber,
};

export type Toolkit = typeof TOOLKIT;

/** A function that builds the schema of `Spec`. */
export type SchemaBuilder<Spec> = (toolkit: Toolkit) => z.ZodType<Spec>;

/** What a job holds for an objective or a constraint after parsing, with the defaults filled in. */
export type Parsed<Builder extends SchemaBuilder<unknown>> = z.output<ReturnType<Builder>>;

/** A schema that accepts any one of the definitions, told apart by `type`. */
export function unionOf<Spec>(schemas: readonly z.ZodType<Spec>[]): z.ZodType<Spec> {
  return z.discriminatedUnion("type", schemas as unknown as [z.ZodObject]) as unknown as z.ZodType<Spec>;
}
