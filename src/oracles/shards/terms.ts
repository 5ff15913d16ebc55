/** Which row or column each term stands for, if the terms are rows to represent or columns of features. */
export interface Terms {
  termRows: Uint32Array;
  /** Each term's weight. The entries have been multiplied by it already. */
  termWeights: Float64Array;
}
