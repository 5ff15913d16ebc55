/** What the page hands to its script: one `Chart` for each figure. It imports nothing, since the browser shares it. */

export interface LineChart {
  type: "line";
  /** The label of the x axis. The default is "round". */
  x?: string;
  y: string;
  log?: boolean;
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

export interface QuotaChart {
  type: "quota";
  groups: { name: string; picks: number; rows: number; max?: number }[];
}

export interface ScatterChart {
  type: "scatter";
  x: string;
  y: string;
  geo: boolean;
  frame: [x: Interval, y: Interval];
  picks: [number, number][];
  others: [number, number][];
}

export type Interval = [low: number, high: number];
export type Colour = "main" | "second" | "third" | "faint";
export type Chart = LineChart | BarChart | RangeChart | QuotaChart | ScatterChart;
