/** Reads a vector from one cell, in the ways that NumPy, pandas, PyTorch, Spark and PostgreSQL write one. */

import { type Cell, isList, isNumeric, isRecord, isShortened, numberIn } from "./cells.ts";

/** A sparse vector in a cell is written out in full, so its length has a limit. */
const MAX_SPARSE_LENGTH = 2 ** 16;

/** The name of a type before a list, as in `array([1, 2])`, and what follows the list, as in `, dtype=float32)`. */
const TYPE_NAME =
  /^(?:(?:np|numpy|torch)\.)?(?:array|tensor|list|vector|DenseVector|WrappedArray|ArraySeq)\s*(?=[[(])/i;
const SETTINGS = /,\s*(?:dtype|shape|device|grad_fn|requires_grad)=.*$/s;
/** NumPy 2 prints the items of a Python list as `np.float32(0.5)`. */
const ITEM_TYPE = /np\.\w+(?=\()/g;
const SPARK_SPARSE = /^\((\d+),\s*\[([\d,\s]*)\],\s*\[([^\]]*)\]\)$/;
const PYSPARK_SPARSE = /^SparseVector\((\d+),\s*\{([^}]*)\}\)$/;
const PGVECTOR_SPARSE = /^\{([^}]*)\}\/(\d+)$/;
const BARE_NUMBERS = /^[\d\s,;.eE+-]+$/;

/** Whether a cell is a list, or text in square brackets. Release 98a22eb took no other cell for a vector. */
export const isBracketed = (cell: Cell): boolean =>
  isList(cell) || (typeof cell === "string" && /^\s*\[.*\]\s*$/s.test(cell));

const itemsIn = (text: string): string[] =>
  text.trim() === "" ? [] : text.trim().split(text.includes(",") ? "," : text.includes(";") ? ";" : /\s+/);

function dense(
  length: number,
  places: readonly Cell[],
  values: readonly Cell[],
  first = 0,
): Cell[] | undefined {
  if (
    !(Number.isInteger(length) && length >= 0 && length <= MAX_SPARSE_LENGTH) ||
    places.length !== values.length
  )
    return undefined;
  const items = new Array<Cell>(length).fill(0);
  for (let i = 0; i < places.length; i++) {
    const place = numberIn(places[i]) - first;
    if (items[place] === undefined) return undefined;
    items[place] = values[i];
  }
  return items;
}

function denseOfPairs(length: string, text: string, first: number): Cell[] | undefined {
  const pairs = text.trim() === "" ? [] : text.split(",").map((pair) => pair.split(":"));
  return dense(
    Number(length),
    pairs.map(([place]) => place),
    pairs.map(([, value]) => value),
    first,
  );
}

function sparseIn(text: string): Cell[] | undefined {
  const [spark, pySpark, pgvector] = [SPARK_SPARSE, PYSPARK_SPARSE, PGVECTOR_SPARSE].map((form) =>
    form.exec(text),
  );
  if (spark) return dense(Number(spark[1]), itemsIn(spark[2]), itemsIn(spark[3]));
  if (pySpark) return denseOfPairs(pySpark[1], pySpark[2], 0);
  return pgvector ? denseOfPairs(pgvector[2], pgvector[1], 1) : undefined;
}

function vectorInText(text: string): readonly Cell[] | undefined {
  if (!/[\])}]$|\}\/\d+$/.test(text)) {
    const items = /[\s,;]/.test(text) && BARE_NUMBERS.test(text) && !isNumeric(text) ? itemsIn(text) : [];
    return items.length > 2 ? items : undefined;
  }
  if (text.includes("...") && isShortened(text)) return undefined;
  if (text[0] === "[" && text.lastIndexOf("[") === 0 && !text.includes("("))
    return itemsIn(text.slice(1, -1));
  const list = text.replace(TYPE_NAME, "");
  const items =
    sparseIn(text) ??
    (/^[[({]/.test(list)
      ? itemsIn(
          list
            .replace(SETTINGS, "")
            .replace(ITEM_TYPE, "")
            .replace(/[[\](){}]/g, " "),
        )
      : undefined);
  // In accounts, (12.50) and (1,250.00) are negative numbers.
  return text[0] === "(" && isNumeric(text.slice(1, -1)) && !text.includes(" ") ? undefined : items;
}

/** The items of a cell that holds a vector, or undefined. A matrix is read row after row. The items are not checked. */
export function listIn(cell: Cell): readonly Cell[] | undefined {
  if (isList(cell)) return isList(cell[0]) ? cell.flatMap((row) => Array.from(listIn(row) ?? [row])) : cell;
  if (typeof cell === "string") return vectorInText(cell.trim());
  if (!isRecord(cell) || !("type" in cell && isList(cell.values))) return undefined;
  // Spark stores a vector as a record, whose type is 0 if it is sparse.
  const { type, size, indices, values } = cell;
  return numberIn(type) === 0 && isList(indices) ? dense(numberIn(size), indices, values) : values;
}
