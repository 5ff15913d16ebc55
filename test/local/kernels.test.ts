/** The native kernels against the WebAssembly ones, which vectors.test.ts holds to the definitions. */
import { existsSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { nativeKernels } from "../../src/kernels/native/index.ts";
import { WASM_KERNELS } from "../../src/kernels/wasm/index.ts";
import { differences, KERNEL_CASES } from "../support/kernel-cases.ts";

const native = nativeKernels();
const vectors = (count, dimensions) => ({
  count,
  dimensions,
  values: new Float32Array(count * dimensions).fill(1),
});

test.runIf(existsSync("/proc/cpuinfo"))(
  "the addon offers each instruction set that Linux says the processor has",
  () => {
    const flags = new Set(readFileSync("/proc/cpuinfo", "utf8").split(/\s+/));
    const needs = { "avx512-vnni": "avx512_vnni", avx2: "avx2", "neon-dotprod": "asimddp", neon: "asimd" };
    expect(native.map(({ name }) => name)).toEqual(
      Object.keys(needs).filter((name) => flags.has(needs[name])),
    );
  },
);

test("a file that is missing, or is not an addon, gives no kernels", () => {
  expect([nativeKernels("/no/such/file.node"), nativeKernels(import.meta.filename)]).toEqual([[], []]);
});

describe.runIf(native.length > 0)("each native back end", () => {
  test.each(Object.keys(KERNEL_CASES))("gives the same bits as WebAssembly for %s", (kind) => {
    expect(differences(KERNEL_CASES[kind](), WASM_KERNELS, native)).toEqual([]);
  });

  test("would be caught if one number were wrong", () => {
    const faulty = { ...native[0], name: "faulty", allFinite: () => true };
    expect(differences(KERNEL_CASES.singleRows(), WASM_KERNELS, [faulty])).toContain(
      "faulty: single rows, bell, 7 columns",
    );
  });

  test("refuses arrays that are too short, and indexes outside them", () => {
    const [kernels] = native;
    const pairs = { metric: "dot", queries: [vectors(3, 4)], candidates: vectors(5, 4) };
    const heaps = (count) => ({ size: 1, keys: new BigInt64Array(2 * count) });
    const shard = {
      present: Uint32Array.of(1),
      before: Uint32Array.of(0),
      starts: Uint32Array.of(0, 1),
      terms: Uint32Array.of(2),
      offers: Float64Array.of(1),
    };
    const into = { places: new Uint32Array(1), values: new Float64Array(1) };
    const calls = [
      () => kernels.scoreAll(pairs, new Float32Array(14), 5),
      () => kernels.scoreAll(pairs, new Float32Array(15), 4),
      () => kernels.nearest(pairs, { scores: new Float64Array(2), places: new Uint32Array(3) }, 0),
      () => kernels.scan(pairs, new Float32Array(3), () => {}),
      () => kernels.collect(pairs, new Uint32Array(4), heaps(3)),
      () => kernels.collect(pairs, new Uint32Array(5), heaps(2)),
      () => kernels.collect(pairs, new Uint32Array(5), heaps(3), Uint32Array.of(3)),
      () => kernels.openDense(new Float32Array(64), new Float64Array(32)).gain(2),
      () => kernels.sparseGains(shard, new Float64Array(2), Uint32Array.of(0), false, into),
      () => kernels.scaleRows(new Float32Array(3), 3, new Float64Array(1), new Int16Array(3)),
    ];
    for (const call of calls) expect(call, String(call)).toThrow(/wrong type or size/);
  });

  test("stops at once when a visit throws, and passes the error on", () => {
    const pairs = { metric: "dot", queries: [vectors(100, 4)], candidates: vectors(100, 4) };
    let visits = 0;
    const visit = () => {
      throw new Error(`visit ${++visits}`);
    };
    expect(() => native[0].scan(pairs, new Float64Array(100), visit)).toThrow("visit 1");
    expect(visits).toBe(1);
  });
});
