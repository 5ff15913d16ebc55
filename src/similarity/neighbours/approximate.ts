/**
 * Approximate nearest neighbours of vectors, by an inverted file index (IVF). Space is divided into about √n cells, and
 * each row searches only the nearest cells. A shard is a region of cells, so no worker holds all the rows.
 *
 * 1. k-means on a sample gives the cells, which are grouped into regions.
 * 2. Each chunk of the table sorts its rows by region, and is searched exactly for a few test rows.
 * 3. The test rows decide how many rows each row must search.
 * 4. Each region collects its rows by cell.
 * 5. Each region searches its own cells, and then the nearby cells of other regions, one region at a time.
 */

import { type Vectors, vectorsIn, vectorsToStore } from "../../kernels/base/vectors.ts";
import { bestAmong, type TopRows, TopSearch } from "../../kernels/top-search.ts";

import type { Graph } from "../../oracles/shards/size.ts";
import type { SparseShard } from "../../oracles/shards/sparse-shard.ts";
import { concat, groupPositions, indexes, rowsFrom, sum, valuesAt } from "../../shared/arrays.ts";
import { spreadRows } from "../../shared/random.ts";
import { getAll, type Ref } from "../../shared/storage/store.ts";
import { SECONDS_PER, type TaskWave, wave } from "../../shared/tasks/cost.ts";
import { type Task, type TaskRunner, task } from "../../shared/tasks/task.ts";
import type { Chunk } from "../../table/chunks.ts";
import type { Blocks, FeatureSizes, VectorBlock } from "../features/blocks.ts";
import { joinParts, takeRows, takeTask } from "../features/vector-rows.ts";

import { cellOf, findCells, type KMeansCells, probe, searchingFor } from "./k-means-cells.ts";
import {
  budgetFor,
  type Check,
  checksFor,
  type Evidence,
  hitsAmong,
  joinEvidence,
  TEST_ROWS,
} from "./recall.ts";
import { neighbourShard, type TermVectors, type Wanted } from "./vector-neighbours.ts";

const SAMPLE_PER_CELL = 32;
const MAX_SAMPLE_BYTES = 2 ** 27;
/** Unless the job asks for a recall, each row searches at most this many rows, so the time grows almost linearly. */
const maxRowsSearched = (neighbors: number): number => Math.max(8192, 64 * neighbors);
const MIN_PER_NEIGHBOUR = 8;
const DEFAULT_RECALL = 0.95;

interface Model {
  cells: KMeansCells;
  tests: Vectors;
  testRows: number[];
}

/** Some rows, and the cell of each. */
type Section = TermVectors & { cells: Uint32Array };

interface Plan {
  /** The number of rows in each cell. */
  sizes: Uint32Array;
  budget: number;
  checks: Check[];
}

type Request = Wanted & { model: Ref<Model> };

export async function approximateShards(
  { rowCount, chunks }: Blocks<VectorBlock>,
  wanted: Wanted,
  { count, dimensions }: { count: number; dimensions: number },
  runner: TaskRunner,
): Promise<{ shards: Ref<SparseShard>[]; recall: NonNullable<Graph["recall"]> }> {
  const maxSampled = Math.floor(MAX_SAMPLE_BYTES / (4 * dimensions));
  const centreCount = Math.min(rowCount, maxSampled, Math.max(Math.ceil(Math.sqrt(rowCount)), 4 * count));
  const testRows = spreadRows(rowCount, TEST_ROWS, 1);
  const sampled = spreadRows(rowCount, Math.min(maxSampled, SAMPLE_PER_CELL * centreCount));
  const [sample, tests] = await takeRows(chunks, [sampled, testRows], runner);
  const [model] = await runner.each(trainTask, [{ ...wanted, sample, tests, testRows, centreCount, count }]);

  const request = { ...wanted, model };
  const { plan, used, contents } = await sortByRegion(chunks, request, count, runner);
  const built = await runner.each(
    searchTask,
    contents.map((_, own) => ({ ...request, plan, contents, used, own })),
  );

  const rows = testRows.length >>> 1;
  const value = sum(built.map(({ hits }) => hits)) / (rows * (wanted.neighbors - 1));
  return { shards: built.map(({ shard }) => shard), recall: { value, rows } };
}

/** Steps 2 to 4. The chunks' sections are as large as the table, and are no longer held once it returns. */
async function sortByRegion(
  chunks: Chunk<Ref<VectorBlock>>[],
  request: Request,
  count: number,
  runner: TaskRunner,
): Promise<{ plan: Ref<Plan>; used: number[]; contents: Ref<Section>[] }> {
  const sorted = await runner.each(
    assignTask,
    chunks.map((chunk) => ({ ...request, chunk, count })),
  );
  const [plan] = await runner.each(calibrateTask, [
    { ...request, evidence: sorted.map(({ evidence }) => evidence) },
  ]);
  const members = indexes(count).map((region) => sorted.flatMap(({ sections }) => sections[region] ?? []));
  const used = indexes(count).filter((region) => members[region].length > 0);
  return {
    plan,
    used,
    contents: await runner.each(
      collectTask,
      used.map((region) => members[region]),
    ),
  };
}

const trainTask = task(
  "find-cells",
  async (
    input: Wanted &
      Record<"sample" | "tests", Ref<Vectors>[]> & { testRows: number[]; centreCount: number; count: number },
    { store },
  ): Promise<Ref<Model>> => {
    const { testRows, centreCount, count } = input;
    const sample = await joinParts(input.sample, store);
    const searching = searchingFor(input.measure);
    const cells = findCells(searching, sample, centreCount, count);
    const tests = searching.forSearch(await joinParts(input.tests, store));
    return store.put({ cells, tests, testRows });
  },
);

/** Some rows of several sections, in the order given, to be stored. */
function sectionOf(parts: readonly { section: Section; positions: ArrayLike<number> }[]): Section {
  const joined = <Key extends "weights" | "rows" | "cells">(key: Key): Section[Key][] =>
    parts.map(({ section, positions }) => valuesAt(section[key], positions));
  return {
    vectors: vectorsToStore(parts.map(({ section, positions }) => ({ vectors: section.vectors, positions }))),
    weights: concat(Float64Array, joined("weights")),
    rows: concat(Uint32Array, joined("rows")),
    cells: concat(Uint32Array, joined("cells")),
  };
}

/**
 * Assigns a chunk's rows to cells, and stores one section for each region. A section is null if the chunk has no rows
 * in that region.
 */
const assignTask = task(
  "assign-cells",
  async (input: Request & { chunk: Chunk<Ref<VectorBlock>>; count: number }, { store }) => {
    const { chunk, count, neighbors } = input;
    const [model, given] = await Promise.all([store.get(input.model), store.get(chunk.content)]);
    const { metric, forSearch } = searchingFor(input.measure);
    const block = { ...given, vectors: forSearch(given.vectors) };
    const rows = rowsFrom(chunk.firstRow, chunk.rowCount);
    const search = new TopSearch(metric, model.tests, neighbors - 1, new Uint32Array(model.testRows));
    search.search(block.vectors, rows);
    const [nearest, found] = [
      bestAmong(metric, block.vectors, model.cells.centres, 1),
      search.found({ sorted: true }),
    ];
    const cells = nearest.rows.map((centre, place) => cellOf(model.cells, centre, rows[place]));
    const sizes = new Uint32Array(model.cells.regions.length);
    for (const cell of cells) sizes[cell]++;
    const truth = { ...found, cells: found.rows.map((row) => cells[row - chunk.firstRow] ?? 0) };

    const bins = groupPositions(rows.length, count, (place) => model.cells.regions[cells[place]]);
    const refs = await store.putSections<unknown>([
      ...bins.map((positions) => sectionOf([{ section: { ...block, rows, cells }, positions }])),
      { truth, sizes },
    ]);
    const sections = bins.map((places, region) =>
      places.length > 0 ? (refs[region] as Ref<Section>) : null,
    );
    return { sections, evidence: refs[count] as Ref<Evidence> };
  },
);

const calibrateTask = task(
  "calibrate",
  async (input: Request & { evidence: Ref<Evidence>[] }, { store }): Promise<Ref<Plan>> => {
    const { cells, tests, testRows } = await store.get(input.model);
    const evidence = await joinEvidence(input.evidence, store);
    const ranked = bestAmong(searchingFor(input.measure).metric, tests, cells.centres, cells.centres.count);
    const most = input.recall ? Infinity : maxRowsSearched(input.neighbors);
    const budget = Math.max(
      MIN_PER_NEIGHBOUR * input.neighbors,
      Math.min(most, budgetFor(cells, evidence, testRows, ranked, input.recall ?? DEFAULT_RECALL)),
    );
    return store.put({ sizes: evidence.sizes, budget, checks: checksFor(evidence, testRows) });
  },
);

/** Joins a region's sections, sorted by cell and then by row. */
const collectTask = task("collect-cells", async (refs: Ref<Section>[], { store }): Promise<Ref<Section>> => {
  const sections = await getAll(store, refs);
  const runs = new Map<number, { section: Section; positions: number[] }[]>();
  for (const section of sections)
    section.cells.forEach((cell, position) => {
      const ofCell = runs.get(cell) ?? [];
      runs.set(cell, ofCell);
      if (ofCell.at(-1)?.section !== section) ofCell.push({ section, positions: [] });
      ofCell[ofCell.length - 1].positions.push(position);
    });
  return store.put(sectionOf([...runs].sort(([a], [b]) => a - b).flatMap(([, ofCell]) => ofCell)));
});

/** For each cell, the terms that search it. */
function visitorsOf(
  terms: Section,
  ranked: TopRows,
  cells: KMeansCells,
  { sizes, budget }: Plan,
): Uint32Array[] {
  const everyVisit = (visit: (cell: number, term: number) => void): void =>
    terms.rows.forEach((row, term) => {
      const centres = ranked.rows.subarray(term * ranked.size, (term + 1) * ranked.size);
      probe(cells, sizes, centres, row, budget, (cell) => visit(cell, term));
    });
  const counts = new Uint32Array(sizes.length);
  everyVisit((cell) => counts[cell]++);
  const visitors = Array.from(counts, (count) => new Uint32Array(count));
  counts.fill(0);
  everyVisit((cell, term) => {
    visitors[cell][counts[cell]++] = term;
  });
  return visitors;
}

/**
 * Searches for one region's rows. `used` lists the regions that have rows, `contents` has their rows, and `own` is this
 * region's index in both.
 */
const searchTask = task(
  "search-cells",
  async (
    input: Request & { plan: Ref<Plan>; contents: Ref<Section>[]; used: number[]; own: number },
    { store },
  ) => {
    const { contents, used, own, neighbors, rowCount } = input;
    const [{ cells }, plan, terms] = await Promise.all([
      store.get(input.model),
      store.get(input.plan),
      store.get(contents[own]),
    ]);
    const { metric } = searchingFor(input.measure);
    // Rank enough centres to fill the budget of rows, even if their cells are half the average size.
    const { centres } = cells;
    const depth = Math.min(centres.count, Math.ceil((2 * plan.budget * centres.count) / rowCount) + 4);
    const visitors = visitorsOf(terms, bestAmong(metric, terms.vectors, centres, depth), cells, plan);
    const search = new TopSearch(metric, terms.vectors, neighbors - 1, terms.rows);
    // Search the nearest regions first, so that fewer of the later candidates have to enter a heap.
    for (const place of indexes(used.length).sort((a, b) => Math.abs(a - own) - Math.abs(b - own))) {
      const [first, last] = [cells.regions.indexOf(used[place]), cells.regions.lastIndexOf(used[place])];
      if (visitors.slice(first, last + 1).every(({ length }) => length === 0)) continue;
      const { vectors, rows } = place === own ? terms : await store.get(contents[place]);
      for (let cell = first, start = 0; cell <= last; start += plan.sizes[cell++]) {
        const end = start + plan.sizes[cell];
        search.search(vectorsIn(vectors, start, end), rows.subarray(start, end), visitors[cell]);
      }
    }
    const found = search.found();
    return {
      shard: await store.put(neighbourShard(terms, found, metric, input)),
      hits: hitsAmong(plan.checks, terms.rows, found),
    };
  },
);

export const APPROXIMATE_TASKS: Task[] = [trainTask, assignTask, calibrateTask, collectTask, searchTask];

/** The cost of `approximateShards`, at worst. Data with clear clusters needs fewer rows searched, and fewer regions read. */
export function approximateWaves(sizes: FeatureSizes, neighbors: number): TaskWave[] {
  const { rowCount, chunks, shards, shardBytes, entryCount, dimensions, rowsBytes, secondsPerAxis } = sizes;
  const secondsPerPass = rowCount * dimensions * secondsPerAxis;
  const cells = Math.sqrt(rowCount);
  return [
    wave(takeTask, chunks, { gets: 1, puts: 1, bytes: rowsBytes }),
    wave(trainTask, 1, {
      gets: 2 * chunks,
      puts: 1,
      bytes: 0,
      seconds: 200 * rowCount * dimensions * SECONDS_PER.product,
    }),
    wave(assignTask, chunks, {
      gets: 2,
      puts: 1,
      bytes: 2 * rowsBytes,
      seconds: secondsPerPass * (cells + TEST_ROWS),
    }),
    wave(collectTask, shards, { gets: chunks, puts: 1, bytes: 2 * rowsBytes }),
    wave(searchTask, shards, {
      gets: shards + 2,
      puts: 1,
      bytes: rowsBytes * shards + shardBytes,
      seconds: entryCount * SECONDS_PER.sparseEntry + secondsPerPass * (cells + maxRowsSearched(neighbors)),
    }),
  ];
}
