/** How many seeds a sweep takes: `full` under `npm run test:long`, and the first `short` of them otherwise. */
export const sweep = (full, short) => (process.env.SWEEPS === "long" ? full : short);
