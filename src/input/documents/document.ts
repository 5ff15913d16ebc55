/** Reads YAML or JSON against a schema. */
import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument } from "yaml";
import * as z from "zod";
import { toDotPath } from "zod/v4/core";
import { InputError } from "../../shared/errors.ts";
import { quote, suggest } from "../../shared/wording.ts";
import { checkNesting, expanded } from "./yaml-limits.ts";

type Path = readonly PropertyKey[];

interface Mistake {
  path: Path;
  message: string;
}

/**
 * Parses YAML or JSON, and checks it against a schema. It reports every mistake at once, each with its line and column.
 */
export function parseAs<T>(
  schema: z.ZodType<T>,
  noun: string,
  text: string,
  file: string,
  amend?: (document: Document) => void,
): T {
  const lineCounter = new LineCounter();
  const source = text.replace(/\r(?!\n)/g, "\n");
  checkNesting(source, file);
  const document = parseDocument(source, {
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

  amend?.(document);
  return checkedAs(schema, noun, expanded(document, file), (path, message) =>
    located(offsetOf(document, path), message),
  );
}

/** Checks data against a schema, and reports every mistake at once. `located` adds the place to each message. */
export function checkedAs<T>(
  schema: z.ZodType<T>,
  noun: string,
  data: unknown,
  located = (_path: Path, message: string): string => message,
): T {
  const parsed = schema.safeParse(data);
  if (parsed.success) return parsed.data;
  // A misspelt key also shows as a missing one, so unknown keys go first.
  const mistakes = [
    ...unknownKeys(schema, data, [], noun),
    ...parsed.error.issues
      .filter(({ code }) => code !== "unrecognized_keys")
      .map((issue) => ({ path: issue.path, message: describe(issue, data, noun) })),
  ];
  throw new InputError(mistakes.map(({ path, message }) => located(path, message)).join("\n"));
}

/** A path as messages give it, such as `constraints[0].max`. */
const nameOf = (path: Path, noun: string): string => toDotPath(path) || noun;

/**
 * Finds unknown keys, and suggests known ones. zod finds them too, but suggests nothing, and misses them if `type` is
 * the misspelt key.
 */
function unknownKeys(schema: z.core.$ZodType, value: unknown, path: Path, noun: string): Mistake[] {
  if (typeof value !== "object" || value === null) return [];
  if (schema instanceof z.ZodDefault || schema instanceof z.ZodPrefault || schema instanceof z.ZodOptional)
    return unknownKeys(schema.unwrap(), value, path, noun);
  if (schema instanceof z.ZodPipe) return unknownKeys(schema.out, value, path, noun);
  if (Array.isArray(value)) {
    if (!(schema instanceof z.ZodArray)) return [];
    return value.flatMap((item, index) => unknownKeys(schema.element, item, [...path, index], noun));
  }
  const forms = (schema instanceof z.ZodUnion ? schema.options : [schema])
    .filter((form) => form instanceof z.ZodObject)
    .filter((form) => form === schema || !("type" in value) || form.shape.type.value === value.type);
  if (forms.length === 0) return [];
  const known = new Map(forms.flatMap((form) => Object.entries<z.ZodType>(form.shape)));
  return Object.entries(value).flatMap(([key, item]) => {
    const inner = known.get(key);
    if (inner) return unknownKeys(inner, item, [...path, key], noun);
    const message = `unknown key ${quote(key)} in ${nameOf(path, noun)}. ${suggest(key, [...known.keys()], "keys")}`;
    return [{ path: [...path, key], message }];
  });
}

function describe(issue: z.core.$ZodIssue, data: unknown, noun: string): string {
  const name = nameOf(issue.path, noun);
  const value = issue.path.reduce<unknown>(
    (parent, key) => (parent as Record<PropertyKey, unknown> | undefined)?.[key],
    data,
  );
  const choices = choicesOf(issue);
  if (choices && typeof value === "string")
    return `${name} cannot be ${quote(value)}. ${suggest(value, choices, "choices")}`;

  let rule = issue.message;
  if (choices) rule = `must be one of ${choices.map(quote).join(", ")}`;
  else if (issue.code === "invalid_type" && issue.expected === "object")
    rule = "must be a mapping of keys to values";
  if (value === undefined || value === null)
    return `${name} is ${value === null ? "empty" : "missing"}. It ${rule}.`;
  const given = typeof value === "object" ? "" : `, not ${typeof value === "string" ? quote(value) : value}`;
  return `${name} ${rule}${given}.`;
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
