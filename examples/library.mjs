import { select } from "blockpick";

const towns = [
  { name: "Aberdeen", lat: 57.15, lon: -2.09, coast: "east" },
  { name: "Dundee", lat: 56.46, lon: -2.97, coast: "east" },
  { name: "Edinburgh", lat: 55.95, lon: -3.19, coast: "east" },
  { name: "Glasgow", lat: 55.86, lon: -4.25, coast: "west" },
  { name: "Oban", lat: 56.41, lon: -5.47, coast: "west" },
];

const { selected, value, upperBound } = await select(
  {
    input: { rows: towns, id: "name" },
    objective: { type: "facility-location", features: ["lat", "lon"], similarity: "geo", scale: 100 },
    constraints: [{ type: "partition", by: "coast", max: 1 }],
  },
  { signal: AbortSignal.timeout(60_000), onRound: ({ round, selected }) => console.error(round, selected) },
);
console.log(selected, value, upperBound);
