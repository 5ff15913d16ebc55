/** The report's script. It draws each figure's data with Observable Plot, and again when the figure's width changes. */
import * as Plot from "@observablehq/plot";
import type {
  BarChart,
  Chart,
  Colour,
  LineChart,
  QuotaChart,
  RangeChart,
  ScatterChart,
} from "../chart-data.ts";

const HEIGHT = 220;
const MAX_LABEL_LENGTH = 16;
/** With more groups than this, the bars are drawn as vertical columns. */
const MAX_BARS_ACROSS = 16;
const colour = (name: Colour): string => `var(--${name})`;

const plain = (value: number): string => value.toLocaleString("en-US", { maximumSignificantDigits: 6 });

/** Formats a number of any size briefly enough for an axis. */
function short(value: number): string {
  const size = Math.abs(value);
  if (size > 0 && (size < 1e-4 || size >= 1e15)) return value.toExponential(1);
  return value.toLocaleString("en-US", { notation: "compact", maximumSignificantDigits: 3 });
}

const wholeTicks = (value: number): string => (Number.isInteger(value) ? plain(value) : "");

function axes(x: string, y: string, log = false): Plot.PlotOptions {
  return {
    height: HEIGHT,
    marginLeft: 52,
    x: { label: x, tickFormat: wholeTicks, tickSpacing: 70, labelArrow: false },
    y: {
      label: y,
      grid: true,
      tickFormat: log ? "~g" : short,
      labelArrow: false,
      ...(log ? { type: "log", ticks: 4 } : { zero: true }),
    },
  };
}

function line({ x = "round", y, log, series }: LineChart): Plot.PlotOptions {
  const points = series.flatMap(({ name, points }) => points.map(([x, y]) => ({ name, x, y })));
  const several = series.length > 1;
  const stroke = several ? "name" : colour("main");
  const title = (point: (typeof points)[number]): string =>
    `${several ? `${point.name}\n` : ""}${x} ${plain(point.x)}: ${plain(point.y)}`;
  return {
    ...axes(x, y, log),
    ...(several && { color: { legend: true, domain: series.map(({ name }) => name) } }),
    marks: [
      Plot.line(points, { x: "x", y: "y", stroke, strokeWidth: 2, curve: "step-after" }),
      Plot.tip(points, Plot.pointer({ x: "x", y: "y", title })),
    ],
  };
}

function bars({ x, y, layers, bars }: BarChart): Plot.PlotOptions {
  const parts = bars.flatMap(({ from, to, values }) => {
    const where = from === to ? `${x} ${from}` : `${x}s ${from} to ${to}, on average`;
    const title = [where, ...layers.map(({ name }, i) => `${name}: ${plain(values[i])}`)].join("\n");
    return layers.map(({ name }, i) => ({ x1: from - 0.42, x2: to + 0.42, y: values[i], name, title }));
  });
  return {
    ...axes(x, y),
    color: {
      legend: layers.length > 1,
      domain: layers.map(({ name }) => name),
      range: layers.map((layer) => colour(layer.colour)),
    },
    marks: [
      Plot.rectY(parts, { x1: "x1", x2: "x2", y: "y", fill: "name", title: "title", tip: true }),
      Plot.ruleY([0]),
    ],
  };
}

function ranges({ ranges }: RangeChart): Plot.PlotOptions {
  const rows = ranges.map(({ round, median, slowest }) => ({
    round,
    median: median * 1000,
    slowest: slowest * 1000,
  }));
  const title = (row: (typeof rows)[number]): string =>
    `round ${row.round}\nmedian: ${short(row.median)} ms\nslowest: ${short(row.slowest)} ms`;
  return {
    ...axes("round", "milliseconds"),
    color: {
      legend: true,
      domain: ["median task", "slowest task"],
      range: [colour("main"), colour("second")],
    },
    marks: [
      Plot.ruleX(rows, { x: "round", y1: "median", y2: "slowest", stroke: colour("second") }),
      Plot.dot(rows, { x: "round", y: "slowest", r: 2, fill: () => "slowest task", title, tip: true }),
      Plot.dot(rows, { x: "round", y: "median", r: 2, fill: () => "median task" }),
    ],
  };
}

/** Groups are plotted by position, so that Plot does not read a name as a number or a date. */
function quota({ groups }: QuotaChart, width: number): Plot.PlotOptions {
  const names = groups.map(({ name }) =>
    name.length > MAX_LABEL_LENGTH ? `${name.slice(0, MAX_LABEL_LENGTH - 1)}…` : name,
  );
  const rows = groups.map((group, position) => ({ ...group, position }));
  const title = ({ name, picks, rows }: QuotaChart["groups"][number]): string =>
    `${name}\n${plain(picks)} of its ${plain(rows)} rows`;
  const room = 16 + 7.5 * Math.max(...names.map(({ length }) => length));
  const picks = { label: "picks", tickFormat: wholeTicks, labelArrow: false };
  const named = { label: null, tickSize: 0, tickFormat: (position: number) => names[position] };
  const unused = { fill: colour("faint"), fillOpacity: 0.4 };
  const used = { fill: colour("main"), title, tip: true };
  if (groups.length <= MAX_BARS_ACROSS) {
    return {
      height: 60 + 19 * groups.length,
      marginLeft: room,
      x: { ...picks, tickSpacing: 60 },
      y: named,
      marks: [
        Plot.barX(rows, { y: "position", x: "max", ...unused }),
        Plot.barX(rows, { y: "position", x: "picks", ...used }),
      ],
    };
  }
  const labelled = Math.ceil(groups.length / (width / 14));
  return {
    height: HEIGHT + room,
    marginBottom: room,
    x: {
      ...named,
      round: false,
      tickRotate: -90,
      ticks: rows.map(({ position }) => position).filter((i) => i % labelled === 0),
    },
    y: picks,
    marks: [
      Plot.barY(rows, { x: "position", y: "max", ...unused }),
      Plot.barY(rows, { x: "position", y: "picks", ...used }),
    ],
  };
}

function scatter(
  { x, y, geo, frame: [across, up], picks, others }: ScatterChart,
  width: number,
): Plot.PlotOptions {
  // On a map, a degree of longitude is shorter than one of latitude by the cosine of the latitude.
  const squeeze = Math.cos(((up[0] + up[1]) / 2) * (Math.PI / 180));
  const shape = geo ? (up[1] - up[0]) / ((across[1] - across[0]) * squeeze) : 0.7;
  return {
    height: 50 + (width - 60) * Math.min(1.1, Math.max(0.3, shape)),
    marginLeft: 44,
    x: { label: x, domain: across, tickFormat: short, labelArrow: false },
    y: { label: y, domain: up, tickFormat: short, labelArrow: false },
    marks: [
      Plot.dot(others, { r: 1.2, fill: colour("faint") }),
      Plot.dot(picks, { r: picks.length > 300 ? 1.2 : 3.5, fill: colour("main") }),
    ],
  };
}

function optionsFor(chart: Chart, width: number): Plot.PlotOptions {
  switch (chart.type) {
    case "line":
      return line(chart);
    case "bars":
      return bars(chart);
    case "ranges":
      return ranges(chart);
    case "quota":
      return quota(chart, width);
    case "scatter":
      return scatter(chart, width);
  }
}

for (const holder of document.querySelectorAll(".chart")) {
  const chart: Chart = JSON.parse(holder.textContent ?? "");
  let drawnAt = 0;
  const draw = (): void => {
    const width = holder.clientWidth;
    if (width === drawnAt) return;
    drawnAt = width;
    holder.replaceChildren(
      Plot.plot({
        width,
        marginBottom: 36,
        marginTop: 24,
        style: { fontSize: "11px" },
        ...optionsFor(chart, width),
      }),
    );
  };
  draw();
  new ResizeObserver(() => requestAnimationFrame(draw)).observe(holder);
}
