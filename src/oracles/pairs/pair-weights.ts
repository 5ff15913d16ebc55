/**
 * The weights of a quadratic objective, in which each entry links two rows. Each of the two earns half of `reward`
 * times the entry when it is picked. If both are picked, they lose `penalty` times the entry. A picked row also loses
 * `self` times its entry for itself.
 */
export interface PairWeights {
  reward: number;
  penalty: number;
  self: number;
}
