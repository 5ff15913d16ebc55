/** Turns Python's keywords into a command's options. The command's own flags give the defaults and the checks. */

import { type Command, InvalidArgumentError, type Option } from "commander";
import { isMapping } from "../schema/checks.ts";
import { KINDS } from "../schema/kinds.ts";
import { InputError } from "../shared/errors.ts";
import { quote, suggest } from "../shared/wording.ts";
import type { Keywords } from "./messages.ts";

/** `as` is a reserved word in Python. */
const RENAMED: Record<string, string> = { picks: "k", as: "as_" };

/** The keyword for an option, such as `max_cost` for `maxCost`. */
export const keywordOf = (option: string): string =>
  RENAMED[option] ?? option.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

function shown(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (typeof value === "boolean") return value ? "True" : "False";
  if (value === null) return "None";
  return Array.isArray(value) ? "a list" : isMapping(value) ? "a dict" : String(value);
}

const refusal = (name: string, value: unknown, rule: string): InputError =>
  new InputError(`${name} cannot be ${shown(value)}. ${rule}`);

function textIn(value: unknown, name: string, rule: string): string {
  if (typeof value !== "string" && typeof value !== "number") throw refusal(name, value, rule);
  return String(value);
}

/** Parses a value as its flag would. `prefix` is the text that comes before it on the command line. */
function parsed({ parseArg, argChoices }: Option, name: string, value: unknown, prefix = ""): unknown {
  const text = textIn(value, name, "It must be a single number or string.");
  if (argChoices && !argChoices.includes(text))
    throw refusal(name, value, suggest(text, argChoices, "choices"));
  try {
    return parseArg && !argChoices ? parseArg(prefix + text, undefined) : text;
  } catch (error) {
    throw error instanceof InvalidArgumentError ? refusal(name, value, error.message) : error;
  }
}

type Convert = (value: unknown, name: string, option: Option) => unknown;

/** Lists are not joined with commas as on the command line, so a name or an id may have a comma in it. */
const listOf =
  (noun: string) =>
  (value: unknown, name: string): string[] =>
    [value].flat().map((item) => textIn(item, `an item of ${name}`, `It must be ${noun}.`));
const names = listOf("a column's name");
/** Python sends a mask as a job's `where`. */
const rows = (value: unknown, name: string): object =>
  isMapping(value) ? value : listOf("an id")(value, name);

/** Converts a dict from columns to values. `example` is such a value. */
const byColumn =
  (example: string, convert: (value: unknown, name: string, option: Option) => object): Convert =>
  (value, name, option) => {
    if (!isMapping(value)) throw refusal(name, value, `It must be a dict, such as ${name}={${example}}.`);
    return Object.entries(value).map(([column, item]) => ({
      ...convert(item, `${name}[${quote(column)}]`, option),
      column,
    }));
  };

function pair(value: unknown, name: string, option: Option): { number: number } {
  const [{ number }] = parsed(option, name, value, "column=") as { number: number }[];
  return { number };
}

const quotas = byColumn('"label": 10', (value, name, option) => {
  if (!isMapping(value)) return pair(value, name, option);
  const limits = Object.entries(value).map(([group, limit]) => [
    group,
    pair(limit, `${name}[${quote(group)}]`, option).number,
  ]);
  return { number: Object.fromEntries(limits) };
});

const CONVERTERS: Record<string, Convert> = {
  features: names,
  ignore: names,
  include: rows,
  exclude: rows,
  // A list of lists is the flag given several times.
  stratify: (value, name) =>
    (Array.isArray(value) && (value.length === 0 || value.some(Array.isArray)) ? value : [value]).map(
      (some) => names(some, name),
    ),
  per: quotas,
  atLeast: quotas,
  budget: byColumn('"price": 500', pair),
  as: byColumn('"grade": "category"', (kind, name) => {
    if (!KINDS.some((known) => known === kind))
      throw refusal(name, kind, suggest(String(kind), KINDS, "kinds"));
    return { kind };
  }),
};

export function optionsOf(command: Command, keywords: Keywords): Record<string, unknown> {
  const options: Record<string, unknown> = { ...command.opts(), json: true };
  for (const option of command.options) {
    const key = option.attributeName();
    const name = keywordOf(key);
    const value = keywords[name] ?? (option.envVar && process.env[option.envVar]);
    if (value === undefined) continue;
    if (option.required) options[key] = CONVERTERS[key]?.(value, name, option) ?? parsed(option, name, value);
    else if (typeof value !== "boolean") throw refusal(name, value, "It must be True or False.");
    // A flag that is off is left out, as on the command line.
    else if (value || option.negate) options[key] = value;
  }
  return options;
}
