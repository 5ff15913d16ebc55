/** Every similarity, one a line. The job's schema and the command's help follow from this list. */

export { cosine } from "./cosine/definition.ts";
export { euclidean } from "./euclidean/definition.ts";
export { euclideanDistance } from "./euclidean-distance/definition.ts";
export { geo } from "./geo/definition.ts";
export { geoDistance } from "./geo-distance/definition.ts";
export { hamming } from "./hamming/definition.ts";
export { jaccard } from "./jaccard/definition.ts";
export { squaredEuclidean } from "./squared-euclidean/definition.ts";
