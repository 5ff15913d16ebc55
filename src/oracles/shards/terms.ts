/** What the terms stand for, where they are rows to represent or columns of features. */
export interface Terms {
  termRows: Uint32Array;
  /** The offers are multiplied by these already. */
  termWeights: Float64Array;
}
