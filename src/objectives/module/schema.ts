import type { Parsed, Toolkit } from "../../schema/toolkit.ts";
import { customKeys } from "../base/custom.ts";

export const schema = (toolkit: Toolkit) =>
  toolkit.z.strictObject({ ...toolkit.moduleKeys, ...customKeys(toolkit) });

export type Spec = Parsed<typeof schema>;
