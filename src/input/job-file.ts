import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument } from "yaml";
import type { z } from "zod";
import { InputError, messageOf } from "../shared/errors.ts";
import { type Job, jobSchema, keysAt } from "../shared/job.ts";
import { quote, suggest } from "../shared/wording.ts";
import { readText } from "./text.ts";

type Path = readonly PropertyKey[];

export async function readJob(location: string): Promise<Job> {
  return parseJob(await readText(location), location);
}

/** YAML, of which JSON is a subset. Reports every mistake at once, each with its line and column. */
export function parseJob(text: string, file: string): Job {
  const lineCounter = new LineCounter();
  const document = parseDocument(text.replace(/\r(?!\n)/g, "\n"), {
    lineCounter,
    prettyErrors: false,
    stringKeys: true,
  });
  const located = (offset: number, message: string): string => {
    const { line, col } = lineCounter.linePos(offset);
    return `${file}, line ${line}, column ${col}: ${message}`;
  };
  const [syntax] = document.errors;
  if (syntax) throw new InputError(located(syntax.pos[0], `not valid YAML or JSON: ${syntax.message}`));

  let data: unknown;
  try {
    data = document.toJS();
  } catch (error) {
    throw new InputError(`${file}: ${messageOf(error)}`);
  }
  const parsed = jobSchema.safeParse(data);
  if (parsed.success) return parsed.data;
  // A misspelt key also shows as a missing one, so it goes first.
  const issues = parsed.error.issues.toSorted((a, b) => Number(isUnknownKey(b)) - Number(isUnknownKey(a)));
  const mistakes = issues.flatMap((issue) => describe(issue, data));
  throw new InputError(
    mistakes.map(({ path, message }) => located(offsetOf(document, path), message)).join("\n"),
  );
}

const isUnknownKey = (issue: z.core.$ZodIssue): boolean => issue.code === "unrecognized_keys";

function describe(issue: z.core.$ZodIssue, data: unknown): { path: Path; message: string }[] {
  const { path } = issue;
  const name = path.reduce<string>(
    (text, key) => (typeof key === "number" ? `${text}[${key}]` : `${text}.${String(key)}`),
    "",
  );
  const subject = name.slice(1) || "the job";
  const value = path.reduce<unknown>(
    (parent, key) => (parent as Record<PropertyKey, unknown> | undefined)?.[key],
    data,
  );

  if (issue.code === "unrecognized_keys") {
    const known = keysAt(path, value);
    return issue.keys.map((key) => ({
      path: [...path, key],
      message: `unknown key ${quote(key)} in ${subject}. ${suggest(key, known, "keys")}`,
    }));
  }
  const choices = choicesOf(issue);
  if (choices && typeof value === "string") {
    return [{ path, message: `${subject} cannot be ${quote(value)}. ${suggest(value, choices, "choices")}` }];
  }
  let rule = issue.message;
  if (choices) rule = `must be one of ${choices.map(quote).join(", ")}`;
  else if (issue.code === "invalid_type" && issue.expected === "object")
    rule = "must be a mapping of keys to values";

  if (value === undefined || value === null) {
    return [{ path, message: `${subject} is ${value === null ? "empty" : "missing"}. It ${rule}.` }];
  }
  const given = typeof value === "object" ? "" : `, not ${typeof value === "string" ? quote(value) : value}`;
  return [{ path, message: `${subject} ${rule}${given}.` }];
}

/** The words that a key may take, where it takes one of a few. */
function choicesOf(issue: z.core.$ZodIssue): string[] | undefined {
  const options =
    issue.code === "invalid_value" ? issue.values : "options" in issue ? issue.options : undefined;
  return options?.every((option) => typeof option === "string") ? (options as string[]) : undefined;
}

/** Where the key at `path` is written or, if it is not, the nearest key above it. */
function offsetOf(document: Document, path: Path): number {
  if (path.length === 0) return document.contents?.range?.[0] ?? 0;
  const parent = document.getIn(path.slice(0, -1), true);
  const node = isMap(parent)
    ? parent.items.find(({ key }) => isScalar(key) && key.value === path.at(-1))?.key
    : document.getIn(path, true);
  return (isNode(node) ? node.range?.[0] : undefined) ?? offsetOf(document, path.slice(0, -1));
}
