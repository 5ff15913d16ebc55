/** f(S) = Σ over the parts of weight × that part's objective. Each part is prepared as it would be alone. */

import { shardCountOf } from "../oracles/shards/size.ts";
import { sum } from "../shared/arrays.ts";
import type { Space } from "../similarity/passes/space.ts";
import { partOf } from "../table/chunks.ts";
import type { PreparationSteps, Prepared } from "./base/preparation.ts";
import { definitionOf, type MixtureSpec, type ObjectiveSpec, type SingleSpec, singlesOf } from "./index.ts";

const singleFor = (spec: SingleSpec): PreparationSteps<SingleSpec, unknown, unknown> =>
  definitionOf(spec).preparation;

const mixture: PreparationSteps<MixtureSpec, unknown[], { spec: SingleSpec; source: unknown }[]> = {
  async readChunk(table, spec, store, id) {
    const contents: unknown[] = [];
    for (const single of singlesOf(spec))
      contents.push(await singleFor(single).readChunk(table, single, store, id));
    return contents;
  },

  size(spec, survey) {
    const sizes = singlesOf(spec).map((single, i) =>
      singleFor(single).size(single, { ...partOf(survey, (contents) => contents[i]), inMixture: true }),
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

  async openSpaces(sources, { parts = [] }, runner) {
    const spaces: (Space | null)[] = [];
    for (const [i, { spec, source }] of sources.entries())
      spaces.push((await singleFor(spec).openSpaces?.(source, parts[i].size, runner))?.[0] ?? null);
    return spaces;
  },

  async buildShards(sources, _count, runner, { parts = [] }, { spaces, ...context }) {
    const built: Prepared[] = [];
    for (const [i, { spec, source }] of sources.entries())
      built.push(
        await singleFor(spec).buildShards(source, parts[i].shards, runner, parts[i].size, {
          ...context,
          spaces: [spaces[i]],
        }),
      );
    // Record the real counts only now, because a run that stopped midway must ask for the same counts again.
    for (const [i, { length }] of built.entries()) parts[i].shards = length;
    return built.flat();
  },
};

/** The steps that prepare a job's whole objective. */
export const preparationOf = (spec: ObjectiveSpec): PreparationSteps<ObjectiveSpec, unknown, unknown> =>
  spec.type === "mixture" ? mixture : singleFor(spec);
