import { type Metric, type Vectors, vectorsIn } from "./vectors.ts";
import { roundedUp, type Workspace } from "./workspace.ts";

/** A tile is `TILE_QUERIES` queries against `PANEL` candidates. */
export const TILE_QUERIES = 4;
const PANEL = 8;
/** Candidates are scored in blocks that stay in a core's second-level cache. */
const BLOCK_BYTES = 2 ** 18;

/** Candidates in the kernels' layout. */
export interface Panels {
  address: number;
  count: number;
}

/** Scores queries against candidates, both of them in a workspace. */
export class Scorer {
  readonly rowBytes: number;
  /** How many candidates make a block. */
  readonly blockSize: number;

  constructor(
    private readonly workspace: Workspace,
    private readonly metric: Metric,
    private readonly dimensions: number,
  ) {
    this.rowBytes = 4 * dimensions;
    this.blockSize = Math.max(4 * PANEL, roundedUp(BLOCK_BYTES / this.rowBytes, PANEL));
  }

  /** Allocates room for the candidates, and packs them in blocks. */
  pack(candidates: Vectors): Panels[] {
    const { workspace, rowBytes, blockSize } = this;
    const start = workspace.claim(roundedUp(candidates.count, PANEL) * rowBytes);
    const { used } = workspace;
    const blocks: Panels[] = [];
    for (let first = 0; first < candidates.count; first += blockSize) {
      const { values, count } = vectorsIn(candidates, first, Math.min(candidates.count, first + blockSize));
      const address = start + first * rowBytes;
      workspace.kernels.pack(workspace.hold(values), count, this.dimensions, address);
      workspace.used = used;
      blocks.push({ address, count });
    }
    return blocks;
  }

  /** Writes four lines of scores, `lineBytes` apart, for the queries at four addresses. */
  score(a: number, b: number, c: number, d: number, panels: Panels, out: number, lineBytes: number): void {
    const { metric, dimensions } = this;
    const { kernels } = this.workspace;
    const count = Math.ceil(panels.count / PANEL);
    if (metric === "dot") kernels.dots(a, b, c, d, panels.address, count, dimensions, out, lineBytes);
    else if (metric === "short")
      kernels.shortDots(a, b, c, d, panels.address, count, dimensions, out, lineBytes);
    else if (metric === "agreements" || metric === "overlaps")
      for (const [line, query] of [a, b, c, d].entries())
        kernels[metric](query, panels.address, count, dimensions, out + line * lineBytes);
    else
      kernels.distances(
        a,
        b,
        c,
        d,
        panels.address,
        count,
        dimensions,
        out,
        lineBytes,
        metric === "far" ? 1 : -1,
      );
  }

  /** Writes a line of scores for each of `count` queries. `out` must have room for a whole number of tiles. */
  scoreAll(queries: number, count: number, blocks: readonly Panels[], out: number, lineBytes: number): void {
    const at = (query: number): number => queries + Math.min(query, count - 1) * this.rowBytes;
    blocks.forEach((panels, block) => {
      for (let i = 0; i < count; i += TILE_QUERIES) {
        const to = out + i * lineBytes + 4 * block * this.blockSize;
        this.score(at(i), at(i + 1), at(i + 2), at(i + 3), panels, to, lineBytes);
      }
    });
  }
}
