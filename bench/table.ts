export const printRow = (cells: readonly string[]): void => console.log(`| ${cells.join(" | ")} |`);

/** The first `textColumns` are set left, and the numbers right. */
export function printHeader(columns: readonly string[], textColumns = 1): void {
  printRow(columns);
  printRow(columns.map((_, index) => (index < textColumns ? "---" : "--:")));
}
