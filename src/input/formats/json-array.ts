import { InputError } from "../../shared/errors.ts";

const MARKS = /["\\[\]{},\r\n]/g;

/**
 * Turns a JSON array into JSON Lines as it streams through, and passes any other text on unchanged. It only finds where
 * the records end. The JSON Lines reader checks that they are valid.
 */
export class ArraySplitter {
  /** Undefined until the first character that is not white space has been seen. */
  isArray?: boolean;
  private depth = 0;
  private inString = false;
  /** Whether the last chunk ended in a backslash that escapes the next one's first character. */
  private escaping = false;
  private closed = false;

  constructor(private readonly file: string) {}

  split(text: string): string {
    if (this.isArray === undefined && text.trim() !== "") this.isArray = text.trimStart()[0] === "[";
    if (!this.isArray || text === "") return text;
    if (this.closed) return this.after(text);
    const parts: string[] = [];
    let from = 0;
    const replace = (at: number, by: string): void => {
      parts.push(text.slice(from, at), by);
      from = at + 1;
    };
    MARKS.lastIndex = Number(this.escaping);
    this.escaping = false;
    while (MARKS.test(text)) {
      const at = MARKS.lastIndex - 1;
      const mark = text[at];
      if (mark === '"') this.inString = !this.inString;
      else if (this.inString) {
        if (mark !== "\\") continue;
        this.escaping = at === text.length - 1;
        MARKS.lastIndex++;
      } else if (mark === "[" || mark === "{") {
        if (this.depth++ === 0) replace(at, "");
      } else if (mark === "]" || mark === "}") {
        if (--this.depth > 0) continue;
        replace(at, "\n");
        this.closed = true;
        return parts.join("") + this.after(text.slice(from));
      } else if (mark === "\r" || mark === "\n") replace(at, " ");
      else if (mark === "," && this.depth === 1) replace(at, "\n");
    }
    return parts.join("") + text.slice(from);
  }

  end(): void {
    if (this.isArray && !this.closed)
      throw new InputError(`${this.file}: the JSON array is truncated: it never closes`);
  }

  private after(text: string): string {
    if (text.trim() === "") return "";
    throw new InputError(
      `${this.file}: text follows the JSON array. A table is one array of objects, or has an object on each line.`,
    );
  }
}
