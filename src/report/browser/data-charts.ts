/** The charts that show the picks beside the rows. */
import * as Plot from "@observablehq/plot";
import type { GroupChart, HistogramChart, Marker, ScatterChart } from "../chart-data.ts";
import { colour, HEIGHT, legendOf, percent, plain, short } from "./formats.ts";

const MAX_LABEL_LENGTH = 16;
/** With more groups than this, the bars are drawn as vertical columns. */
const MAX_BARS_ACROSS = 16;
const MAX_PICTURE_HEIGHT = 560;
/** The picks' bars are drawn in front of the others, and take this much of their width. */
const FRONT = 0.5;

/** Groups are plotted by position, so that Plot does not read a name as a number or a date. */
export function groups({ groups }: GroupChart, width: number): Plot.PlotOptions {
  const names = groups.map(({ name }) =>
    name.length > MAX_LABEL_LENGTH ? `${name.slice(0, MAX_LABEL_LENGTH - 1)}…` : name || "(empty)",
  );
  const bars = groups.map((group, position) => ({ ...group, position }));
  const title = ({ name, picks, rows, note }: GroupChart["groups"][number]): string =>
    [name, `${percent(picks)} of the picks`, `${percent(rows)} of the table`, note ?? []].flat().join("\n");
  const room = 16 + 7 * Math.max(...names.map(({ length }) => length));
  const shares = { label: null, tickFormat: percent, ticks: 4, grid: true };
  const named = { label: null, tickSize: 0, tickFormat: (position: number) => names[position] };
  const color = legendOf([
    ["picks", "main"],
    ["table", "faint"],
  ]);
  const [table, picks] = [{ fill: () => "table" }, { fill: () => "picks" }];
  if (groups.length <= MAX_BARS_ACROSS)
    return {
      height: 30 + 20 * groups.length,
      marginLeft: room,
      marginTop: 4,
      marginBottom: 24,
      color,
      x: shares,
      y: named,
      marks: [
        Plot.barX(bars, { y: "position", x: "rows", ...table }),
        Plot.barX(bars, { y: "position", x: "picks", ...picks, insetTop: 4.5, insetBottom: 4.5 }),
        Plot.tip(bars, Plot.pointerY({ y: "position", x: "picks", title })),
      ],
    };
  const labelled = Math.ceil(groups.length / (width / 14));
  const inset = (((1 - FRONT) / 2) * 0.9 * (width - 60)) / groups.length;
  return {
    height: HEIGHT + room,
    marginBottom: room,
    marginLeft: 44,
    color,
    x: {
      ...named,
      round: false,
      tickRotate: -90,
      ticks: bars.map(({ position }) => position).filter((i) => i % labelled === 0),
    },
    y: shares,
    marks: [
      Plot.barY(bars, { x: "position", y: "rows", ...table }),
      Plot.barY(bars, { x: "position", y: "picks", ...picks, insetLeft: inset, insetRight: inset }),
      Plot.tip(bars, Plot.pointerX({ x: "position", y: "picks", title })),
    ],
  };
}

export function histogram({ x, y, from, step, isDate, series }: HistogramChart): Plot.PlotOptions {
  const at = (bar: number): number | Date => (isDate ? new Date(from + bar * step) : from + bar * step);
  const edge = (bar: number): string =>
    isDate ? (at(bar) as Date).toISOString().slice(0, 16).replace("T", " ") : plain(from + bar * step);
  const bars = series.flatMap(({ name, shares }, i) => {
    const margin = i === 0 && series.length > 1 ? (1 - FRONT) / 2 : 0.04;
    return shares.map((share, bar) => ({ name, share, x1: at(bar + margin), x2: at(bar + 1 - margin) }));
  });
  const tips = series[0].shares.map((share, bar) => ({
    x: at(bar + 0.5),
    share,
    title: [
      `${edge(bar)} to ${edge(bar + 1)}`,
      ...series.map(({ name, shares }) => `${name}: ${percent(shares[bar])}`),
    ].join("\n"),
  }));
  return {
    height: x ? HEIGHT : 0.8 * HEIGHT,
    marginLeft: 44,
    color: legendOf(series.map(({ name }, i) => [name, i === 0 ? "main" : "faint"])),
    x: { label: x || null, labelArrow: false, tickSpacing: 70, ...(!isDate && { tickFormat: short }) },
    y: { label: y, labelArrow: false, grid: true, tickFormat: percent, ticks: 4 },
    marks: [
      Plot.rectY(bars.toReversed(), { x1: "x1", x2: "x2", y1: 0, y2: "share", fill: "name" }),
      Plot.tip(tips, Plot.pointerX({ x: "x", y: "share", title: "title" })),
    ],
  };
}

export function scatter(
  { x, y, kind, frame: [across, up], columns, picks, worst, others }: ScatterChart,
  width: number,
): Plot.PlotOptions {
  // On a map, a degree of longitude is shorter than one of latitude by the cosine of the latitude.
  const squeeze = Math.cos(((up[0] + up[1]) / 2) * (Math.PI / 180));
  const shape =
    kind === "map" ? (up[1] - up[0]) / ((across[1] - across[0]) * squeeze) : width < 600 ? 0.95 : 0.4;
  const wanted = (width - 60) * Math.max(0.3, shape);
  const height = Math.min(MAX_PICTURE_HEIGHT, 1.2 * width, wanted);
  // A map that is cut in height keeps its shape, and so shows more to each side.
  const more = kind === "map" ? ((wanted / height - 1) * (across[1] - across[0])) / 2 : 0;
  const ticks = kind === "projection" ? { ticks: [] } : { tickFormat: short };
  const place = { x: ({ at }: Marker) => at[0], y: ({ at }: Marker) => at[1] };
  const title = ({ title, cells = [] }: Marker): string =>
    [title, ...cells.map((cell, i) => `${columns[i]}: ${cell}`)].join("\n");
  const r = Math.max(1.3, Math.min(4.5, 0.11 * Math.sqrt((width * height) / Math.max(1, picks.length))));
  const entries: Parameters<typeof legendOf>[0] = [
    ["picks", "main"],
    ["a sample of the other rows", "faint"],
    ["rows served worst", "second"],
  ];
  return {
    height: 60 + height,
    marginLeft: kind === "projection" ? 12 : 44,
    marginRight: 12,
    color: legendOf(entries.slice(0, worst.length > 0 ? 3 : 2)),
    x: { label: x, domain: [across[0] - more, across[1] + more], labelArrow: false, ...ticks },
    y: { label: y, domain: up, labelArrow: false, ...ticks },
    marks: [
      kind === "projection" ? Plot.frame({ stroke: "var(--line)" }) : null,
      Plot.dot(others, { r: Math.min(r, 2), fill: () => entries[1][0] }),
      Plot.dot(picks, { ...place, r, className: "picks", fill: () => entries[0][0] }),
      Plot.dot(worst, { ...place, r: 4, symbol: "times", stroke: colour("second"), strokeWidth: 2 }),
      Plot.tip(
        [...picks, ...worst],
        Plot.pointer({ ...place, title, lineHeight: 1.25, lineWidth: width < 600 ? 22 : 36 }),
      ),
    ],
  };
}
