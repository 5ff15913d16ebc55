/** Refuses YAML that would take unreasonable time or memory, before it does. */
import { type Document, Lexer, Parser, visit } from "yaml";
import { InputError, messageOf } from "../../shared/errors.ts";
import { linesBefore } from "../text/decode.ts";
import { MAX_ALIASES, MAX_DOCUMENT_BYTES, MAX_NESTING } from "../text/limits.ts";

const TOO_DEEP = `lists and mappings can be nested ${MAX_NESTING} deep at most`;

export function checkNesting(source: string, file: string): void {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(source)) {
    Array.from(parser.next(lexeme));
    // The stack also has the document, and the scalar being read.
    if (parser.stack.length > MAX_NESTING + 2)
      throw new InputError(`${file}, line ${linesBefore(source, parser.offset) + 1}: ${TOO_DEEP}`);
  }
}

/**
 * Converts a document to data, and refuses one whose aliases would expand too far. An alias shares its anchor's value,
 * so the expanded size is measured without building it.
 */
export function expanded(document: Document, file: string): unknown {
  let aliases = 0;
  visit(document, { Alias: () => void aliases++ });
  if (aliases > MAX_ALIASES) throw new InputError(`${file}: it can have ${MAX_ALIASES} aliases at most`);

  let size = 0;
  const measure = (value: unknown, depth: number): void => {
    size += typeof value === "string" ? Math.max(1, value.length) : 1;
    if (size > MAX_DOCUMENT_BYTES)
      throw new Error(`its aliases expand it beyond the limit of ${MAX_DOCUMENT_BYTES / 2 ** 20} MB`);
    if (typeof value !== "object" || value === null) return;
    if (depth > MAX_NESTING) throw new Error(`${TOO_DEEP}, and an alias cannot stand within its own anchor`);
    for (const item of Array.isArray(value) ? value : Object.entries(value).flat()) measure(item, depth + 1);
  };
  try {
    // In YAML 1.1 a merge key copies its alias, so there the parser's own limit must stop a "billion laughs" attack.
    const data = document.toJS({
      maxAliasCount: document.directives?.yaml.version === "1.1" ? MAX_ALIASES : -1,
    });
    measure(data, 1);
    return data;
  } catch (error) {
    throw new InputError(`${file}: ${messageOf(error)}`);
  }
}
