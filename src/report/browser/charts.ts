/** The report's script. It draws each figure's data with Observable Plot, and again when the figure's width changes. */
import * as Plot from "@observablehq/plot";
import type { BarChart, Chart, LineChart, RangeChart } from "../chart-data.ts";
import { groups, histogram, scatter } from "./data-charts.ts";
import { colour, HEIGHT, legendOf, percent, plain, short } from "./formats.ts";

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

function line({ x = "round", y, log, zoomed, shares, smooth, level, series }: LineChart): Plot.PlotOptions {
  const points = series.flatMap(({ name, points }) => points.map(([x, y]) => ({ name, x, y })));
  const several = series.length > 1;
  const stroke = several ? "name" : colour("main");
  const title = (point: (typeof points)[number]): string =>
    `${several ? `${point.name}\n` : ""}${x} ${plain(point.x)}: ${(shares ? percent : plain)(point.y)}`;
  const options = axes(x, y, log);
  const levels = level ? [level] : [];
  return {
    ...options,
    ...(smooth && { height: 1.4 * HEIGHT }),
    y: { ...options.y, ...(zoomed && { zero: false, nice: true }), ...(shares && { tickFormat: percent }) },
    ...(several && { color: { legend: true, domain: series.map(({ name }) => name) } }),
    marks: [
      Plot.ruleY(levels, { y: "y", stroke: "var(--quiet)", strokeDasharray: "5 4" }),
      Plot.text(levels, {
        y: "y",
        text: "name",
        frameAnchor: "right",
        dy: -8,
        fill: "var(--quiet)",
        stroke: "var(--card)",
      }),
      Plot.line(points, { x: "x", y: "y", stroke, strokeWidth: 2, curve: smooth ? "linear" : "step-after" }),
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
    color: legendOf(layers.map((layer) => [layer.name, layer.colour])),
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
    color: legendOf([
      ["median task", "main"],
      ["slowest task", "second"],
    ]),
    marks: [
      Plot.ruleX(rows, { x: "round", y1: "median", y2: "slowest", stroke: colour("second") }),
      Plot.dot(rows, { x: "round", y: "slowest", r: 2, fill: () => "slowest task", title, tip: true }),
      Plot.dot(rows, { x: "round", y: "median", r: 2, fill: () => "median task" }),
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
    case "groups":
      return groups(chart, width);
    case "histogram":
      return histogram(chart);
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
