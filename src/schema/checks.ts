/** Helpers for the checks that a schema cannot express. They use only zod's types, so workers can load them. */

import type * as z from "zod";
import { quote } from "../shared/wording.ts";

export const isMapping = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/**
 * For a mapping whose keys are the user's own: checks each value against `item`, and leaves it as it is.
 * `z.record` would drop a key called `__proto__`.
 */
export function checkEach(mapping: object, item: z.ZodType, context: z.RefinementCtx): void {
  for (const [key, value] of Object.entries(mapping)) {
    const [issue] = item.safeParse(value).error?.issues ?? [];
    if (!issue) continue;
    const message =
      issue.code === "unrecognized_keys"
        ? `must not have the unknown key ${quote(issue.keys[0])}`
        : issue.code === "invalid_value"
          ? `must be one of ${issue.values.map((value) => quote(String(value))).join(", ")}`
          : issue.message;
    context.addIssue({ code: "custom", path: [key, ...issue.path], message });
  }
}

/** Helpers for the checks that span several keys of one mapping. */
export function refusals<Spec extends object>(
  spec: Spec,
  context: z.RefinementCtx,
): {
  refuse(key: keyof Spec, message: string): void;
  leaveOut(keys: readonly (keyof Spec)[], when: string): void;
  oneOf(keys: readonly (keyof Spec & string)[], rule: string): void;
} {
  const refuse = (key: keyof Spec, message: string): void =>
    context.addIssue({ code: "custom", path: [key], message });
  const leaveOut = (keys: readonly (keyof Spec)[], when: string): void => {
    for (const key of keys) if (spec[key] !== undefined) refuse(key, `must be left out ${when}`);
  };
  return {
    refuse,
    leaveOut,
    /** Requires exactly one of the keys. If none is given, the message says that the first one must meet `rule`. */
    oneOf(keys, rule) {
      const [given, ...others] = keys.filter((key) => spec[key] !== undefined);
      if (!given) refuse(keys[0], `${rule}, unless there is ${keys.slice(1).join(" or ")}`);
      leaveOut(others, `when there is ${given}`);
    },
  };
}
