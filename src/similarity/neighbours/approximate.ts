/**
 * The approximate neighbours of vectors, by an inverted file: about √n cells, of which a row searches only the
 * nearest. A shard is a region of cells, and no worker holds all the rows.
 *
 * 1. A sample gives the cells, and groups them into regions.
 * 2. Each piece of the table sorts its rows by region, and is searched exactly for a few test rows.
 * 3. The test rows set how many rows each row looks at.
 * 4. Each region collects its rows by cell.
 * 5. Each region searches its own cells and then, a region at a time, the others that its rows are near.
 */

import { bestAmong, type Found, TopSearch } from "../../kernels/top-search.ts";
import {
  joinedVectors,
  type Metric,
  shortened,
  type Vectors,
  vectorsAt,
  vectorsIn,
} from "../../kernels/vectors.ts";
import { withWorkspace } from "../../kernels/workspace.ts";
import type { SparseShard } from "../../oracles/shards/sparse-shard.ts";
import { allRows, binned, indexes, joined, rowsFrom, sum } from "../../shared/arrays.ts";
import { spreadRows } from "../../shared/random.ts";
import { getAll, type Ref } from "../../shared/storage/store.ts";
import { type Crew, type Task, task } from "../../shared/tasks/task.ts";
import type { Piece } from "../../table/chunks.ts";
import type { Blocks, VectorBlock } from "../features/blocks.ts";
import { joinParts, takeRows } from "../features/vector-rows.ts";
import type { Graph } from "../graph.ts";
import { metricOf } from "../metrics/base/similarity.ts";
import { type Cells, cellOf, findCells, probe } from "./k-means-cells.ts";
import {
  budgetFor,
  type Check,
  checksFor,
  type Evidence,
  hitsAmong,
  joinEvidence,
  TEST_ROWS,
} from "./recall.ts";
import { neighbourShard, type Terms, type Wanted } from "./vector-neighbours.ts";

const SAMPLE_A_CELL = 32;
const LARGEST_SAMPLE_BYTES = 2 ** 27;
/** Unless the job asks for a recall, a row looks at no more rows than this, so the search is all but linear. */
export const mostRowsSearched = (neighbors: number): number => Math.max(8192, 64 * neighbors);
const LEAST_A_NEIGHBOUR = 8;
const USUAL_RECALL = 0.95;

interface Model {
  cells: Cells;
  tests: Vectors;
  testRows: number[];
}

/** Some rows, and the cell of each. */
type Section = Terms & { cells: Uint32Array };

interface Plan {
  /** The rows in each cell. */
  sizes: Uint32Array;
  budget: number;
  checks: Check[];
}

type Request = Wanted & { model: Ref<Model> };

/** Under cosine, the search works on shortened vectors. */
const searchMetric = ({ measure }: Wanted): Metric => (metricOf(measure) === "dot" ? "short" : "near");
const forSearch = (vectors: Vectors, wanted: Wanted): Vectors =>
  searchMetric(wanted) === "short" ? shortened(vectors) : vectors;

export async function approximateShards(
  { rowCount, pieces }: Blocks<VectorBlock>,
  wanted: Wanted,
  { count, dimensions }: { count: number; dimensions: number },
  crew: Crew,
): Promise<{ shards: Ref<SparseShard>[]; recall: NonNullable<Graph["recall"]> }> {
  const mostSampled = Math.floor(LARGEST_SAMPLE_BYTES / (4 * dimensions));
  const centreCount = Math.min(rowCount, mostSampled, Math.max(Math.ceil(Math.sqrt(rowCount)), 4 * count));
  const testRows = spreadRows(rowCount, TEST_ROWS, 1);
  const sampled = spreadRows(rowCount, Math.min(mostSampled, SAMPLE_A_CELL * centreCount));
  const [sample, tests] = await takeRows(pieces, [sampled, testRows], crew);
  const [model] = await crew.each(trainTask, [{ ...wanted, sample, tests, testRows, centreCount, count }]);

  const request = { ...wanted, model };
  const sorted = await crew.each(
    assignTask,
    pieces.map((piece) => ({ ...request, piece, count })),
  );
  const [plan] = await crew.each(calibrateTask, [
    { ...request, evidence: sorted.map(({ evidence }) => evidence) },
  ]);
  const members = indexes(count).map((region) => sorted.flatMap(({ sections }) => sections[region] ?? []));
  const used = indexes(count).filter((region) => members[region].length > 0);
  const contents = await crew.each(
    collectTask,
    used.map((region) => members[region]),
  );
  const built = await crew.each(
    searchTask,
    contents.map((_, own) => ({ ...request, plan, contents, used, own })),
  );

  const rows = testRows.length >>> 1;
  const value = sum(built.map(({ hits }) => hits)) / (rows * (wanted.neighbors - 1));
  return { shards: built.map(({ shard }) => shard), recall: { value, rows } };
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
    const cells = await withWorkspace((workspace) =>
      findCells(workspace, searchMetric(input), sample, centreCount, count),
    );
    const tests = forSearch(await joinParts(input.tests, store), input);
    return store.put({ cells, tests, testRows });
  },
);

function sectionAt({ vectors, weights, rows, cells }: Section, places: ArrayLike<number>): Section {
  const at = new Uint32Array(places);
  return {
    vectors: vectorsAt(vectors, at),
    weights: new Float64Array(at).map((place) => weights[place]),
    rows: at.map((place) => rows[place]),
    cells: at.map((place) => cells[place]),
  };
}

/** A section is null where the piece has no rows in the region. */
const assignTask = task(
  "assign-cells",
  async (input: Request & { piece: Piece<Ref<VectorBlock>>; count: number }, { store }) => {
    const { piece, count, neighbors } = input;
    const [model, given] = await Promise.all([store.get(input.model), store.get(piece.content)]);
    const [metric, block] = [searchMetric(input), { ...given, vectors: forSearch(given.vectors, input) }];
    const rows = rowsFrom(piece.firstRow, piece.rowCount);
    const [nearest, found] = await withWorkspace((workspace) => {
      const search = new TopSearch(
        workspace,
        metric,
        model.tests,
        neighbors - 1,
        new Uint32Array(model.testRows),
      );
      search.offer(block.vectors, rows);
      return [
        bestAmong(workspace, metric, block.vectors, model.cells.centres, 1),
        search.found({ sorted: true }),
      ];
    });
    const cells = nearest.rows.map((centre, place) => cellOf(model.cells, centre, rows[place]));
    const sizes = new Uint32Array(model.cells.regions.length);
    for (const cell of cells) sizes[cell]++;
    const truth = { ...found, cells: found.rows.map((row) => cells[row - piece.firstRow] ?? 0) };

    const bins = binned(rows.length, count, (place) => model.cells.regions[cells[place]]);
    const refs = await store.putSections<unknown>([
      ...bins.map((places) => sectionAt({ ...block, rows, cells }, places)),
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
    const ranked = await withWorkspace((workspace) =>
      bestAmong(workspace, searchMetric(input), tests, cells.centres, cells.centres.count),
    );
    const most = input.recall ? Infinity : mostRowsSearched(input.neighbors);
    const budget = Math.max(
      LEAST_A_NEIGHBOUR * input.neighbors,
      Math.min(most, budgetFor(cells, evidence, testRows, ranked, input.recall ?? USUAL_RECALL)),
    );
    return store.put({ sizes: evidence.sizes, budget, checks: checksFor(evidence, testRows) });
  },
);

/** In order of cell, and then of row. */
const collectTask = task("collect-cells", async (refs: Ref<Section>[], { store }): Promise<Ref<Section>> => {
  const sections = await getAll(store, refs);
  const all = {
    vectors: joinedVectors(sections.map(({ vectors }) => vectors)),
    weights: joined(
      Float64Array,
      sections.map(({ weights }) => weights),
    ),
    rows: joined(
      Uint32Array,
      sections.map(({ rows }) => rows),
    ),
    cells: joined(
      Uint32Array,
      sections.map(({ cells }) => cells),
    ),
  };
  return store.put(
    sectionAt(
      all,
      allRows(all.rows.length).sort((a, b) => all.cells[a] - all.cells[b] || a - b),
    ),
  );
});

/** For each cell, the terms that search it. */
function visitorsOf(terms: Section, ranked: Found, cells: Cells, { sizes, budget }: Plan): Uint32Array[] {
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

/** `contents` are those of the regions in `used`, and `own` is a place in both. */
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
    const metric = searchMetric(input);
    const found = await withWorkspace(async (workspace) => {
      // Enough centres to fill the budget even where cells are half their usual size.
      const { centres } = cells;
      const depth = Math.min(centres.count, Math.ceil((2 * plan.budget * centres.count) / rowCount) + 4);
      const visitors = visitorsOf(
        terms,
        bestAmong(workspace, metric, terms.vectors, centres, depth),
        cells,
        plan,
      );
      const search = new TopSearch(workspace, metric, terms.vectors, neighbors - 1, terms.rows);
      // The nearest regions come first, so that fewer of the later candidates enter a heap.
      for (const place of indexes(used.length).sort((a, b) => Math.abs(a - own) - Math.abs(b - own))) {
        const [first, last] = [cells.regions.indexOf(used[place]), cells.regions.lastIndexOf(used[place])];
        if (visitors.slice(first, last + 1).every(({ length }) => length === 0)) continue;
        const { vectors, rows } = place === own ? terms : await store.get(contents[place]);
        for (let cell = first, start = 0; cell <= last; start += plan.sizes[cell++]) {
          const end = start + plan.sizes[cell];
          search.offer(vectorsIn(vectors, start, end), rows.subarray(start, end), visitors[cell]);
        }
      }
      return search.found();
    });
    return {
      shard: await store.put(neighbourShard(terms, found, metric, input)),
      hits: hitsAmong(plan.checks, terms.rows, found),
    };
  },
);

export const APPROXIMATE_TASKS: Task[] = [trainTask, assignTask, calibrateTask, collectTask, searchTask];
