/**
 * The vector kernels, in AssemblyScript. The build compiles them to WebAssembly SIMD, and ../workspace.ts loads them.
 * They allocate nothing: every `usize` is an address that the caller chose.
 *
 * They use no fused or relaxed instruction, and each lane adds its terms in a fixed order. WebAssembly defines such
 * arithmetic to the bit, so x86 and arm64 agree, and a score does not depend on the tile in which it was computed.
 */

export { clampedEntries, decayEntries, distanceEntries, shortEntries, squaredEntries } from "./entries";
export { fourGains16, fourGains32, gain16, gain32, gain64, raise16, raise32, raise64 } from "./gains";
export { agreements, overlaps } from "./matches";
export { distances, dots, pack, shortDots } from "./scores";
export { collect, nextAtLeast } from "./top";
