// Not monotone: the weight of `options.arrows` that leave the set. It answers many sets a call, and later.
let arrows;

export default {
  setup({ options }) {
    ({ arrows } = options);
  },
  async values(sets) {
    return sets.map((ids) =>
      arrows.reduce(
        (total, [from, to, weight]) =>
          total + (ids.includes(`${from}`) && !ids.includes(`${to}`) ? weight : 0),
        0,
      ),
    );
  },
};
