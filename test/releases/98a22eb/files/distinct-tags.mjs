let rows;

export default {
  setup(given) {
    ({ rows } = given);
  },
  value: (ids) => new Set(ids.flatMap((id) => rows.get(id).tags.split(" "))).size,
};
