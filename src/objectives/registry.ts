/** Every objective, one a line. The job's schema, its types and the workers' tasks all follow from this list. */

export { coverage } from "./coverage/definition.ts";
export { cut } from "./cut/definition.ts";
export { facilityLocation } from "./facility-location/definition.ts";
export { featureBased } from "./feature-based/definition.ts";
export { graphCut } from "./graph-cut/definition.ts";
export { lambdaObjective } from "./lambda/definition.ts";
export { logDeterminant } from "./log-determinant/definition.ts";
export { moduleObjective } from "./module/definition.ts";
export { probabilisticCoverage } from "./probabilistic-coverage/definition.ts";
export { saturatedCoverage } from "./saturated-coverage/definition.ts";
export { score } from "./score/definition.ts";
export { spread } from "./spread/definition.ts";
