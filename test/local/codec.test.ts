import { expect, test } from "vitest";
import { decode, encode } from "../../src/shared/codec.ts";

const value = {
  text: "né",
  nested: [{ odd: Uint8Array.of(1, 2, 3) }, { view: Uint32Array.of(9, 8, 7).subarray(1) }],
  exact: Float64Array.of(0.1, -0, Infinity, 5e-324),
  empty: new Uint32Array(0),
};

test("a value survives, even from bytes that are not aligned", () => {
  const bytes = encode(value);
  expect(decode(bytes)).toEqual(value);
  expect(decode(Uint8Array.of(0, ...bytes).subarray(1))).toEqual(value);
});

test("arrays decoded from shared memory are views of it", () => {
  const bytes = encode(value, (size) => new SharedArrayBuffer(size));
  expect(bytes.buffer).toBeInstanceOf(SharedArrayBuffer);
  expect(decode(bytes).exact.buffer).toBe(bytes.buffer);
});

test("foreign, newer and shortened objects are refused", () => {
  const bytes = encode(value);
  expect(() => decode(Buffer.from("id,latitude,longitude"))).toThrow("not a blockpick object");
  expect(() => decode(bytes.with(4, 2))).toThrow("format version 2");
  for (const length of [20, bytes.length - 1])
    expect(() => decode(bytes.subarray(0, length))).toThrow("cut short");
});

test("what would not survive is refused when it is written", () => {
  expect(() => encode({ bound: Infinity })).toThrow("cannot encode Infinity");
  expect(() => encode({ small: new Int8Array(1) })).toThrow("cannot encode Int8Array");
});

test("a user's key cannot pass for an array", () => {
  const value = { max: { $array: "Uint8Array", offset: 0, length: 1, entries: [Uint32Array.of(7)] } };
  expect(decode(encode(value))).toEqual(value);
});
