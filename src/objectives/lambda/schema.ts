import type { Parsed, Toolkit } from "../../schema/toolkit.ts";
import { customKeys } from "../base/custom.ts";

const FUNCTION_RULE = "must be the name or ARN of a Lambda function";

export function schema(toolkit: Toolkit) {
  const { z, oracleKeys } = toolkit;
  return z.strictObject({
    type: z.literal("lambda"),
    function: z.string(FUNCTION_RULE).regex(/^[\w:.$-]+$/, FUNCTION_RULE),
    ...oracleKeys,
    ...customKeys(toolkit),
  });
}

export type Spec = Parsed<typeof schema>;
