/**
 * Rewrites the command's messages for a Python user: flags become keywords, and temporary files the names of their
 * data. Messages also come from workers and from stored runs, so this is done to the finished text.
 */

import type { Option } from "commander";
import { isFromPython, shownAs } from "../shared/storage/location.ts";
import { keywordOf } from "./keywords.ts";

export interface Call {
  /** The flags of `select`, which has all those of the other commands. */
  options: readonly Option[];
  /** Set if the user gave no job, so that a job's keys mean nothing to them. */
  isSelect: boolean;
  /** Python's temporary folder, and the names of the data in it. */
  folder: string;
  inMemory: readonly string[];
}

/** A user's own text is in such quotes, and is left as it is. */
const QUOTED = /("(?:[^"\\\n]|\\.)*")/;
/** A word of a shell command, as `shellWord` writes it. */
const WORD = String.raw`((?:'[^']*'|\\')+|[\w./:@%+=-]*[\w/%])`;
/** A flag, with its value if that is one which some message gives. */
const FLAG =
  /(?<=^|[\s(])(--[a-z]+(?:-[a-z]+)*|-k)(?![\w=/-]|\.\w)(?: (?:to )?(local|lambda|step-functions|quick|drop|lines|whitespace|[.,](?= |$)|\d+)(?!\w))?/gm;

const asString = (word: string): string => JSON.stringify(word.replace(/'([^']*)'|\\(')/g, "$1$2"));

/** Advice that has a user's text as part of a command line. */
const COMMAND_LINES: [RegExp, (word: string) => string][] = [
  [
    new RegExp(`--ignore ${WORD}, or --as ${WORD}`, "g"),
    (name) => `ignore=[${asString(name)}], or as_={${asString(name)}: "category"}`,
  ],
  [
    /--as (.*?)=day-first or month-first/g,
    (name) => `as_={${JSON.stringify(name)}: "day-first"} or "month-first"`,
  ],
  [new RegExp(`blockpick resume ${WORD}`, "g"), (run) => `blockpick.resume(${asString(run)})`],
];

function withKeywords(text: string, { options, isSelect }: Call): string {
  return text
    .replace(/(input\.\w+) \((--[\w-]+) in select\)/g, isSelect ? "$2" : "$1")
    .replace(FLAG, (whole, flag: string, value?: string) => {
      const option = options.find(({ long, short }) => flag === long || flag === short);
      if (!option) return whole;
      const keyword = keywordOf(option.attributeName());
      if (!option.required) return whole.replace(flag, `${keyword}=True`);
      return value ? `${keyword}=${/^\d/.test(value) ? value : JSON.stringify(value)}` : `\`${keyword}\``;
    })
    .replace("set it to keep", 'set it to "keep"')
    .replace(/\b(the|these) flags\b/, "$1 keywords");
}

/** `select` checks some keywords as keys of the job that it makes. Of its constraints, only a budget can fail that check. */
function withoutJobKeys(text: string, { options }: Call): string {
  const keys = [...options.map((option) => option.attributeName()), "monotone", "batch"];
  return text
    .replace(/(?<=^|\s)(?:objective|input)\.(\w+)/g, (whole, key: string, at: number) => {
      if (keys.includes(key)) return at === 0 ? keywordOf(key) : `\`${keywordOf(key)}\``;
      // Anything else is advice that only a job can follow, or a file's name such as input.csv.
      return /(set|raise|remove) $/i.test(text.slice(0, at))
        ? `${whole} (in a job for blockpick.run)`
        : whole;
    })
    .replace(/constraints\[\d+\]\.max/g, "budget")
    .replace(/constraints\[\d+\], /g, "");
}

/** Messages count a table's rows from 1, and Python counts them from 0. A place in an array has its index already. */
const withPositions = (text: string): string =>
  text.replace(/\brow (\d+)\b(?!, column \d| \(line|,\d)/g, (whole, row) => `${whole} (position ${row - 1})`);

function withoutFolder(message: string, folder: string): string {
  const name = (rest: string): string =>
    isFromPython(folder + rest) ? shownAs(folder + rest) : "the run's temporary folder";
  return (
    message
      // A run in a temporary folder cannot be resumed, and data in memory has no entry under `files`.
      .replace(/ To (carry on:|leave such rows out, set files\.).*/, (advice) =>
        advice.includes(folder) ? "" : advice,
      )
      .split(folder)
      .map((part, i) => (i === 0 ? part : part.replace(/^[\\/][^\s",:]*\w/, name)))
      .join("")
  );
}

export function reworded(message: string, call: Call): string {
  let text = withoutFolder(message, call.folder);
  for (const [pattern, phrase] of COMMAND_LINES) text = text.replace(pattern, (_, word) => phrase(word));
  const isAboutMemory = call.inMemory.some(
    (name) => text.startsWith(`${name},`) || text.startsWith(`${name}:`),
  );
  const changes: ((part: string, call: Call) => string)[] = [
    ...(isAboutMemory ? [withPositions] : []),
    withKeywords,
    ...(call.isSelect ? [withoutJobKeys] : []),
  ];
  return text
    .split(QUOTED)
    .map((part, i) => (i % 2 === 1 ? part : changes.reduce((changed, change) => change(changed, call), part)))
    .join("");
}
