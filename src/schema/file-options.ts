/**
 * The options for reading a table, for what cannot be detected from the file. docs/reference/input-files.md describes each key.
 */
import * as z from "zod";
import { checkEach, isMapping } from "./checks.ts";
import { shapes, wholeNumber } from "./fields.ts";

function isEncoding(label: string): boolean {
  try {
    return Boolean(new TextDecoder(label).encoding);
  } catch {
    return false;
  }
}

const ENCODING_RULE = "must name an encoding, such as utf-8, windows-1252 or shift_jis";
const DELIMITER_RULE = 'must be one mark of punctuation, "tab" or "whitespace"';

const SHEET_RULE = "must be a sheet's name, or its number from 1";

export const fileKeys = {
  format: z.enum(["csv", "jsonl", "parquet", "lines"]).optional(),
  encoding: z.string(ENCODING_RULE).refine(isEncoding, ENCODING_RULE).optional(),
  delimiter: z
    .string(DELIMITER_RULE)
    .regex(/^(tab|whitespace|[\t !#-/:-@[-`{-~])$/, DELIMITER_RULE)
    .optional(),
  decimal: z.enum([".", ","]).optional(),
  headerLine: wholeNumber(0).optional(),
  comment: z.string("must be text").optional(),
  emptyCells: z.enum(["refuse", "drop", "keep"]).optional(),
  sheet: z.union([z.string(SHEET_RULE).min(1, SHEET_RULE), z.int().transform(String)], SHEET_RULE).optional(),
  member: z.string("must be a name").optional(),
};

export const fileOptions = z.strictObject(fileKeys);
export type FileOptions = z.output<typeof fileOptions>;

export const optionsByPath = z
  .custom<Record<string, FileOptions>>(isMapping, "must map paths to options")
  .superRefine((value, context) => checkEach(value, fileOptions, context))
  .register(shapes, { is: z.record(z.string(), fileOptions) });
