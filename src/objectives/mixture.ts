/** f(S) = Σ over the parts of weight × that part's objective. Each part is prepared as it would be alone. */
import { sum } from "../shared/arrays.ts";
import { partOf } from "../table/chunks.ts";
import { type Objective, type Prepared, shardCountOf } from "./base/preparation.ts";
import type { SingleSpec, SpecOf } from "./schema.ts";
import { singlesOf } from "./traits.ts";

type Single = Objective<SingleSpec, unknown, unknown>;

export const mixtureOf = (
  singleFor: (spec: SingleSpec) => Single,
): Objective<SpecOf<"mixture">, unknown[], { spec: SingleSpec; source: unknown }[]> => ({
  sideFiles: (spec) => singlesOf(spec).flatMap((single) => singleFor(single).sideFiles(single)),

  usesCells: (spec) => singlesOf(spec).some((single) => singleFor(single).usesCells?.(single) ?? true),

  async readPiece(table, spec, store, id) {
    const contents: unknown[] = [];
    for (const single of singlesOf(spec))
      contents.push(await singleFor(single).readPiece(table, single, store, id));
    return contents;
  },

  size(spec, survey) {
    const sizes = singlesOf(spec).map((single, i) =>
      singleFor(single).size(
        single,
        partOf(survey, (contents) => contents[i]),
      ),
    );
    const total = (key: "entryCount" | "bytes" | "mostShards" | "workingBytes"): number =>
      sum(sizes.map((size) => size[key] ?? 0));
    return {
      entryCount: total("entryCount"),
      bytes: total("bytes"),
      mostShards: total("mostShards"),
      workingBytes: total("workingBytes"),
      quickToBuild: sizes.some(({ quickToBuild }) => quickToBuild),
      parts: sizes.map((size) => ({ size, shards: shardCountOf(size, survey.shards) })),
    };
  },

  async gather(whole, table, inputs) {
    const sources = [];
    for (const [i, spec] of singlesOf(whole).entries())
      sources.push({
        spec,
        source: await singleFor(spec).gather(
          spec,
          partOf(table, (contents) => contents[i]),
          inputs,
        ),
      });
    return sources;
  },

  async buildShards(sources, _count, crew, { parts = [] }) {
    const built: Prepared[] = [];
    for (const [i, { spec, source }] of sources.entries())
      built.push(await singleFor(spec).buildShards(source, parts[i].shards, crew, parts[i].size));
    // Only now, since a run that stops midway must ask for the same counts again.
    for (const [i, { length }] of built.entries()) parts[i].shards = length;
    return built.flat();
  },
});
