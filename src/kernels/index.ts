/** Chooses the back end: the quickest native one that the processor can run, or else WebAssembly. */

import { InputError } from "../shared/errors.ts";
import { listed } from "../shared/wording.ts";
import type { Kernels } from "./base/interface.ts";
import { nativeKernels } from "./native/index.ts";
import { WASM_KERNELS } from "./wasm/index.ts";

/** The back ends that can run here, the quickest first. */
export const usableKernels = (): Kernels[] => [...nativeKernels(), WASM_KERNELS];

let chosen: Kernels | undefined;

/** The environment variable BLOCKPICK_KERNELS can name another back end than the quickest. */
export function kernels(): Kernels {
  if (chosen) return chosen;
  const wanted = process.env.BLOCKPICK_KERNELS;
  const usable = wanted === WASM_KERNELS.name ? [WASM_KERNELS] : usableKernels();
  chosen = wanted ? usable.find(({ name }) => name === wanted) : usable[0];
  if (chosen) return chosen;
  const names = listed(usable.map(({ name }) => name));
  throw new InputError(`BLOCKPICK_KERNELS is "${wanted}". The kernels that can run here are ${names}.`);
}
