/** How the offers in an objective's shards make its value. Shards know nothing of this, so objectives can share them. */
import type { SingleSpec, SpecOf } from "../../objectives/schema.ts";

/**
 * Each offer links two rows. Each of them earns half of `reward` times it when picked, and together they lose `penalty`
 * times it. A row loses `self` times its offer to itself.
 */
export interface PairForm {
  type: "pairs";
  reward: number;
  penalty: number;
  self: number;
}

export type Form =
  | { type: "best" }
  | { type: "concave"; concave: SpecOf<"feature-based">["concave"]; cap: number; weights?: number[] }
  | { type: "saturated"; share: number }
  | { type: "chance"; weights?: number[] }
  | { type: "determinant"; ridge: number }
  | PairForm;

export function formOf(spec: SingleSpec): Form {
  switch (spec.type) {
    case "feature-based":
      return { type: "concave", concave: spec.concave, cap: spec.cap ?? 1, weights: spec.weights };
    case "saturated-coverage":
      return { type: "saturated", share: spec.saturation };
    case "probabilistic-coverage":
      return { type: "chance", weights: spec.weights };
    case "log-determinant":
      return { type: "determinant", ridge: spec.ridge };
    case "cut":
      return { type: "pairs", reward: 2, penalty: 2, self: 0 };
    case "graph-cut":
      return { type: "pairs", reward: 1, penalty: spec.lambda, self: spec.lambda };
    // A pair has an offer each way, and is charged for their mean.
    case "score":
      return { type: "pairs", reward: 0, penalty: (spec.penalty ?? 0) / 2, self: 0 };
    default:
      return { type: "best" };
  }
}
