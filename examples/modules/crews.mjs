// Every airport has one crew, and a route needs a crew from either of its ends. This is a transversal matroid.
let routes;

export default {
  setup({ rows }) {
    routes = rows;
  },

  independent(ids) {
    const routeOf = new Map();
    const staff = (id, asked) =>
      Object.values(routes.get(id)).some((airport) => {
        if (asked.has(airport)) return false;
        asked.add(airport);
        if (routeOf.has(airport) && !staff(routeOf.get(airport), asked)) return false;
        routeOf.set(airport, id);
        return true;
      });
    return ids.every((id) => staff(id, new Set()));
  },
};
