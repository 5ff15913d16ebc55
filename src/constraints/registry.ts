/** Every constraint, one a line. The job's schema and its types follow from this list. */

export { budget } from "./budget/definition.ts";
export { cardinality } from "./cardinality/definition.ts";
export { graphic } from "./graphic/definition.ts";
export { linear } from "./linear/definition.ts";
export { matching } from "./matching/definition.ts";
export { moduleConstraint } from "./module/definition.ts";
export { partition } from "./partition/definition.ts";
export { stratify } from "./stratify/definition.ts";
