/** What the page hands to its script: one `Chart` for each figure. It imports nothing, since the browser shares it. */

export interface LineChart {
  type: "line";
  /** The label of the x axis. The default is "round". */
  x?: string;
  y: string;
  log?: boolean;
  /** Set if the y axis need not start at 0. */
  zoomed?: boolean;
  /** Set if the y values are shares, to be shown as percentages. */
  shares?: boolean;
  /** Set if the points are joined by straight lines, and not by steps. */
  smooth?: boolean;
  /** A level to compare the series with, which is drawn as a dashed line. */
  level?: { name: string; y: number };
  /** If there are several series, the chart has a legend. */
  series: { name: string; points: [round: number, y: number][] }[];
}

/** Each bar covers the rounds or blocks from `from` to `to`, and stacks one value for each layer. */
export interface BarChart {
  type: "bars";
  x: string;
  y: string;
  layers: { name: string; colour: Colour }[];
  bars: { from: number; to: number; values: number[] }[];
}

export interface RangeChart {
  type: "ranges";
  ranges: { round: number; median: number; slowest: number }[];
}

/** The share of the picks and of the table in each group. `note` is one more line for a group's tip. */
export interface GroupChart {
  type: "groups";
  groups: { name: string; picks: number; rows: number; note?: string }[];
}

/** Two histograms of shares on the same bars. The first series is drawn over the second. */
export interface HistogramChart {
  type: "histogram";
  x: string;
  y: string;
  from: number;
  step: number;
  /** Set if x is in milliseconds since 1970. */
  isDate?: boolean;
  series: { name: string; shares: number[] }[];
}

/** A row that has a tip. `cells` follows the chart's `columns`. */
export interface Marker {
  at: [number, number];
  title: string;
  cells?: string[];
}

export interface ScatterChart {
  type: "scatter";
  x: string;
  y: string;
  /** The axes of a projection have no units, and so get no ticks. */
  kind: "map" | "columns" | "projection";
  frame: [x: Interval, y: Interval];
  columns: string[];
  picks: Marker[];
  worst: Marker[];
  others: [number, number][];
}

export type Interval = [low: number, high: number];
export type Colour = "main" | "second" | "third" | "faint";
export type Chart = LineChart | BarChart | RangeChart | GroupChart | HistogramChart | ScatterChart;
