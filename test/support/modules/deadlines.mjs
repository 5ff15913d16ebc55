// A matroid: each row takes a day, and must be done by its `due` day.
let rows;

export default {
  setup(given) {
    ({ rows } = given);
  },
  independent: (ids) =>
    ids
      .map((id) => Number(rows.get(id).due))
      .sort((a, b) => a - b)
      .every((due, day) => due > day),
};
