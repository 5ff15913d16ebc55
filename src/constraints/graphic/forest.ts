import type { Oracle } from "../../oracles/base/oracle.ts";
import { NONE } from "../../table/where.ts";

/** Each row is an edge between two names, and the picks contain no cycle. */
export interface GraphicMatroid {
  type: "graphic";
  ends: Uint32Array[];
  nameCount: number;
}

/** Union-find by size. It does no path compression, so that each union can be undone. */
export class Forest implements Oracle {
  private readonly above: Uint32Array;
  private readonly size: Uint32Array;
  /** For each push, the root that it placed under another root, or NONE. */
  private readonly unions: number[] = [];

  constructor(private readonly graph: GraphicMatroid) {
    this.above = new Uint32Array(graph.nameCount).fill(NONE);
    this.size = new Uint32Array(graph.nameCount).fill(1);
  }

  measure(row: number): number {
    const [from, to] = this.graph.ends;
    return from[row] !== NONE && this.rootOf(from[row]) === this.rootOf(to[row]) ? 1 : 0;
  }

  push(row: number): void {
    const [from, to] = this.graph.ends;
    if (from[row] === NONE) {
      this.unions.push(NONE);
      return;
    }
    const [one, other] = [this.rootOf(from[row]), this.rootOf(to[row])];
    const [small, large] = this.size[one] < this.size[other] ? [one, other] : [other, one];
    this.above[small] = large;
    this.size[large] += this.size[small];
    this.unions.push(small);
  }

  pop(): void {
    const small = this.unions.pop() as number;
    if (small === NONE) return;
    this.size[this.above[small]] -= this.size[small];
    this.above[small] = NONE;
  }

  private rootOf(name: number): number {
    let root = name;
    while (this.above[root] !== NONE) root = this.above[root];
    return root;
  }
}
