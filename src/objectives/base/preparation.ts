import type { Constraints } from "../../constraints/intersection/constraints.ts";
import type { UserModule } from "../../custom/protocol.ts";
import type { Inputs, Survey } from "../../input/inputs.ts";
import type { Shard } from "../../oracles/base/aggregation.ts";
import type { ProblemSize, Size } from "../../oracles/shards/size.ts";
import type { Ref, Store } from "../../shared/storage/store.ts";
import type { DataSizes, TaskWave } from "../../shared/tasks/cost.ts";
import type { Task, TaskRunner } from "../../shared/tasks/task.ts";
import type { Space } from "../../similarity/passes/space.ts";
import type { ChunkReader, ReadTable } from "../../table/chunks.ts";
import type { Table } from "../../table/table.ts";

/** An objective's shards. A custom objective has its rows in their place, and a mixture has each part's in turn. */
export type Prepared = Ref<Shard | CustomData>[];

/** What is prepared for the user's own objective. A module gets its rows when it is set up, and a function needs only ids. */
export type CustomData = UserModule | { ids: string[] };

export interface BuildContext {
  constraints: Ref<Constraints>;
  /** What `openSpaces` returned. */
  spaces: (Space | null)[];
  /** Whether the job asks for few rounds. Only shards that are `quickToBuild` may depend on it. */
  isQuick: boolean;
}

/**
 * The steps from a table to an objective's shards. `Content` is what is kept of one chunk of the table, and `Source`
 * is all the input once it has been checked. Both are small plain data, with anything large in the store.
 * Checkpoints hold both, so their field names are a stored format.
 */
export interface PreparationSteps<Spec, Content, Source> {
  /** Runs on a worker, for one chunk. `id` is the column of ids. */
  readChunk(table: Table, spec: Spec, store: Store, id?: string): Promise<Content>;
  /** Works out how large the shards will be, from all the chunks or from a sample. */
  size(spec: Spec, survey: Survey<Content>): Size;
  /** Runs on the driver, and reads any other files. It must find every mistake in the input. */
  gather(spec: Spec, table: ReadTable<Content>, inputs: Inputs): Promise<Source>;
  /**
   * Runs on the driver, and has workers build `count` shards. Their bytes must depend only on the table's cells,
   * `count` and `size`, unless `size` is `quickToBuild`. It may record what it learns in `size`, such as the recall of a search.
   */
  buildShards(
    source: Source,
    count: number,
    runner: TaskRunner,
    size: Size,
    context: BuildContext,
  ): Promise<Prepared>;
  /**
   * Runs before `buildShards`, and also if the cache has the shards. It keeps the rows that later passes need, with one
   * item for each part of the objective.
   */
  openSpaces?(source: Source, size: Size, runner: TaskRunner): Promise<(Space | null)[]>;
}

/** The steps, with what workers need to run them and what they cost. */
export interface ShardPreparation<Spec, Content, Source> extends PreparationSteps<Spec, Content, Source> {
  /** Every task that the steps run, and the reader of every other table. Workers find them by name. */
  tasks: readonly Task[];
  readers: readonly ChunkReader[];
  /** The cost of the steps, for --dry-run. */
  estimate(spec: Spec, size: Size, sizes: DataSizes): TaskWave[];
  /** The cost of the passes over all rows that follow greedy. `rounds` says how many of them are adaptive rounds. */
  estimateLater?(
    spec: Spec,
    size: Size,
    sizes: DataSizes & { picks: number },
  ): { waves: TaskWave[]; rounds: number };
  /** What to tell the user about a choice that `size` made for them. */
  warnings?(spec: Spec, problem: ProblemSize): string[];
}
