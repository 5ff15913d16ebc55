/** Compares an addon's kernels with the WebAssembly ones, in a process that a memory checker or an emulator runs. */
import { resolve } from "node:path";
import { nativeKernels } from "../../src/kernels/native/index.ts";
import { WASM_KERNELS } from "../../src/kernels/wasm/index.ts";
import { differences, KERNEL_CASES } from "./kernel-cases.ts";

const native = nativeKernels(resolve(process.argv[2]));
const different = Object.values(KERNEL_CASES).flatMap((cases) => differences(cases(), WASM_KERNELS, native));
console.log(JSON.stringify({ compared: native.map(({ name }) => name), different }));
