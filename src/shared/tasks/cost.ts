/** What the cost model needs to know about tasks. Each module estimates its own, next to the code that runs them. */

/** Seconds of one core for each unit of work. All are measured, except `pairOfPoints`, which is assumed. */
export const SECONDS_PER = {
  parsedByte: 1.3e-7,
  arrayByte: 1e-8,
  sparseEntry: 3.5e-7,
  product: 1e-10,
  shortProduct: 5e-11,
  pairOfPoints: 2e-8,
};

/** Tasks that run side by side. Every field but `tasks` is a total over all of them. */
export interface Wave {
  tasks: number;
  seconds: number;
  gets: number;
  puts: number;
  /** The bytes moved to or from S3. */
  bytes: number;
}

/** A wave that names its task, so that a test can compare the estimate with a real run. */
export type TaskWave = Wave & { task: string };

/** The sizes that the cost of preparing one objective depends on. */
export interface DataSizes {
  rowCount: number;
  /** The bytes of all the job's tables, and the number of chunks that they are read in. */
  tableBytes: number;
  chunks: number;
  /** The bytes of all the job's .npy and .npz files. */
  arrayBytes: number;
  /** The number of shards, and their bytes and entries together. */
  shards: number;
  shardBytes: number;
  entryCount: number;
}

/** Describes `tasks` tasks of one kind. `gets` and `puts` are for each task, and `bytes` and `seconds` for all. */
export function wave(
  { name }: { name: string },
  tasks: number,
  { gets, puts, bytes, seconds = 0 }: { gets: number; puts: number; bytes: number; seconds?: number },
): TaskWave {
  return { task: name, tasks, gets: gets * tasks, puts: puts * tasks, bytes, seconds };
}

/** The usual way to build shards: each chunk sorts its entries by shard, and then each shard merges its own. */
export function shuffleWaves(
  sort: { name: string },
  merge: { name: string },
  { chunks, shards, shardBytes, entryCount }: DataSizes,
  secondsPerEntry = SECONDS_PER.sparseEntry,
): TaskWave[] {
  return [
    wave(sort, chunks, { gets: 1, puts: 1, bytes: shardBytes }),
    wave(merge, shards, {
      gets: chunks,
      puts: 1,
      bytes: 2 * shardBytes,
      seconds: entryCount * secondsPerEntry,
    }),
  ];
}
