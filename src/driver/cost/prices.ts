/** The one table of prices. A user's file can replace any of them: docs/reference/cost.md lists the keys. */
import * as z from "zod";
import { parseAs } from "../../input/documents/document.ts";
import { readDocument } from "../../input/documents/small-file.ts";
import type { Files } from "../../shared/storage/files.ts";

/** In dollars, before the free tier. */
export const LIST_PRICES = {
  source: "AWS list prices for us-east-1",
  date: "2026-12",
  lambdaGbSecondArm: 0.0000133334,
  lambdaGbSecondX86: 0.0000166667,
  lambdaMillionRequests: 0.2,
  s3ThousandGets: 0.0004,
  s3ThousandPuts: 0.005,
  stepFunctionsThousandTransitions: 0.025,
};

export type Prices = typeof LIST_PRICES;

const RULE = "must be a number of dollars, 0 or more";
const dollars = z.number(RULE).min(0, RULE).max(1e6, "must be at most a million dollars");
const text = z.union([z.string(), z.int().transform(String)], "must be text");

export const pricesSchema = z.strictObject({
  source: text,
  date: text,
  lambdaGbSecondArm: dollars,
  lambdaGbSecondX86: dollars,
  lambdaMillionRequests: dollars,
  s3ThousandGets: dollars,
  s3ThousandPuts: dollars,
  stepFunctionsThousandTransitions: dollars,
});

export async function readPrices(location: string | undefined, files: Files): Promise<Prices> {
  if (location === undefined) return LIST_PRICES;
  const custom = await readDocument(location, files, (text) =>
    parseAs(pricesSchema.partial(), "the price list", text, location),
  );
  const name = location.split(/[\\/]/).at(-1);
  return { ...LIST_PRICES, source: `the prices in ${name}`, date: "undated", ...custom };
}
