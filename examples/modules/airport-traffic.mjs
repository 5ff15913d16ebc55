// Each airport is worth the square root of the flights that the picked routes bring it.
let routes;

export default {
  setup({ rows }) {
    routes = rows;
  },

  value(ids) {
    const flights = new Map();
    for (const id of ids) {
      const { origin, destination, count } = routes.get(id);
      for (const airport of [origin, destination])
        flights.set(airport, (flights.get(airport) ?? 0) + Number(count));
    }
    let total = 0;
    for (const count of flights.values()) total += Math.sqrt(count);
    return total;
  },
};
