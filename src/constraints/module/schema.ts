import type { Parsed, Toolkit } from "../../schema/toolkit.ts";

export const schema = ({ z, moduleKeys, where }: Toolkit) => z.strictObject({ ...moduleKeys, where });

export type Spec = Parsed<typeof schema>;
