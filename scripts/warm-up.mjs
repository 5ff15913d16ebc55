/** Takes the built command through its usual paths on made-up data, so that their compiled code can be stored. */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { setFlagsFromString } from "node:v8";

// V8 would otherwise discard the code of functions that have not run lately.
setFlagsFromString("--no-flush-bytecode");
const { runCommand, storeCompiled } = await import(
  pathToFileURL(join(process.argv[2], "dist/cli/program.js")).href
);
const [ROWS, COLUMNS] = [5000, 16];

const folder = mkdtempSync(join(tmpdir(), "blockpick-build-"));
try {
  const header = `{'descr': '<f4', 'fortran_order': False, 'shape': (${ROWS}, ${COLUMNS}), }`.padEnd(117);
  const numbers = new Float32Array(ROWS * COLUMNS).map((_, at) => Math.sin(at * at));
  const lines = Array.from(
    { length: 600 },
    (_, row) => `r${row},${numbers[row]},${numbers[row + 600]},g${row % 5}`,
  );
  const objective =
    "{ type: facility-location, features: [lat, lon], similarity: geo, scale: 50, neighbors: 8 }";
  const files = {
    "v.npy": Buffer.concat([
      Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header}\n`, "latin1"),
      new Uint8Array(numbers.buffer),
    ]),
    "t.csv": `id,lat,lon,group\n${lines.join("\n")}\n`,
    "graph.yaml": `input: { path: t.csv, id: id }\nobjective: ${objective}\nconstraints:\n  - { type: partition, by: group, max: 9 }\n`,
    ...Object.fromEntries(
      [10, 500].map((max) => [
        `${max}.json`,
        JSON.stringify({
          objective: {
            type: "facility-location",
            vectors: "v.npy",
            similarity: "cosine",
            search: "approximate",
          },
          constraints: [{ type: "cardinality", max }],
        }),
      ]),
    ),
  };
  process.chdir(folder);
  for (const [name, content] of Object.entries(files)) writeFileSync(name, content);
  const jobs = [
    "run graph.yaml",
    "run 10.json",
    "run 500.json",
    "select t.csv -k 5",
    "select v.npy -k 20 --similarity cosine",
  ];
  for (const job of jobs) await runCommand([...job.split(" "), "--workers", "1", "--no-cache"]);
  setFlagsFromString("--flush-bytecode"); // stored code is used only under the same flags
  storeCompiled();
} finally {
  process.chdir(tmpdir());
  rmSync(folder, { recursive: true, force: true });
}
