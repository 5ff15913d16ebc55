// Coverage that takes 5 ms to answer, as a call to a nearby service might.
import { setTimeout as sleep } from "node:timers/promises";

/** @type {Map<string, string[]>} */
const wordsOf = new Map();

export default {
  /** @param {{ rows: Map<string, { words: string }> }} context */
  setup({ rows }) {
    for (const [id, { words }] of rows) wordsOf.set(id, words.split(" "));
  },

  /** @param {string[]} ids */
  async value(ids) {
    await sleep(5);
    const covered = new Set();
    for (const id of ids) for (const word of wordsOf.get(id) ?? []) covered.add(word);
    return covered.size;
  },
};
