/** The parts of flechette that decode one message at a time. Its types are in another folder than its code. */

declare module "@uwdata/flechette/src/index.js" {
  export * from "@uwdata/flechette";
}
declare module "@uwdata/flechette/src/decode/block.js" {
  export * from "@uwdata/flechette/dist/types/decode/block.js";
}
declare module "@uwdata/flechette/src/decode/dictionary-batch.js" {
  export * from "@uwdata/flechette/dist/types/decode/dictionary-batch.js";
}
declare module "@uwdata/flechette/src/decode/record-batch.js" {
  export * from "@uwdata/flechette/dist/types/decode/record-batch.js";
}
declare module "@uwdata/flechette/src/decode/schema.js" {
  export * from "@uwdata/flechette/dist/types/decode/schema.js";
}
declare module "@uwdata/flechette/src/decode/table-from-ipc.js" {
  export * from "@uwdata/flechette/dist/types/decode/table-from-ipc.js";
}
declare module "@uwdata/flechette/src/encode/encode-ipc.js" {
  export * from "@uwdata/flechette/dist/types/encode/encode-ipc.js";
}
declare module "@uwdata/flechette/src/util/read.js" {
  export * from "@uwdata/flechette/dist/types/util/read.js";
}

declare module "lz4js" {
  /** Returns the place in `into` after the last byte that it wrote. */
  export function decompressBlock(
    from: Uint8Array,
    into: Uint8Array,
    start: number,
    size: number,
    to: number,
  ): number;
}
