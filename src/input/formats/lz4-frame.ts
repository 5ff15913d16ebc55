/** Unpacks an LZ4 frame. The library's own reader of frames cannot skip the checksums of blocks, which Polars writes. */
import { decompressBlock } from "lz4js";

const MAGIC = 0x184d2204;
const FLAGS = { blockChecksums: 0x10, contentSize: 0x08 };
const IS_STORED = 0x80000000;

/** Returns the number of bytes that the frame holds. */
export function unpackLz4Frame(frame: Uint8Array, into: Uint8Array): number {
  const view = new DataView(frame.buffer, frame.byteOffset, frame.length);
  if (view.getUint32(0, true) !== MAGIC) throw new Error("a buffer is not an LZ4 frame");
  const flags = frame[4];
  let [at, written] = [flags & FLAGS.contentSize ? 15 : 7, 0];
  for (let head = view.getUint32(at, true); head !== 0; head = view.getUint32(at, true)) {
    const [start, size] = [at + 4, head & ~IS_STORED];
    if (start + size > frame.length) throw new Error("an LZ4 block is longer than its frame");
    if (head & IS_STORED) {
      into.set(frame.subarray(start, start + size), written);
      written += size;
    } else written = decompressBlock(frame, into, start, size, written);
    at = start + size + (flags & FLAGS.blockChecksums ? 4 : 0);
  }
  return written;
}
