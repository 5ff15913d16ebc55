/** The schema of one of a job's `constraints`. */

import { TOOLKIT, unionOf } from "../schema/toolkit.ts";
import { CONSTRAINTS } from "./index.ts";

export const constraintSchema = unionOf(CONSTRAINTS.map(({ schema }) => schema(TOOLKIT)));
