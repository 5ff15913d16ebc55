// Monotone, and worth something when empty: `options.offset` plus the square root of each item's count.
let rows;
let offset;

export default {
  setup(given) {
    ({ rows } = given);
    ({ offset } = given.options);
  },
  value(ids) {
    const counts = new Map();
    for (const id of ids)
      for (const item of rows.get(id).items.split(" ")) counts.set(item, (counts.get(item) ?? 0) + 1);
    counts.delete("");
    return [...counts.values()].reduce((total, count) => total + Math.sqrt(count), offset);
  },
};
