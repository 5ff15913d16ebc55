import { ensureVenv } from "../../scripts/venv.mjs";

export default function install() {
  ensureVenv("pandas, Polars, DuckDB and PyArrow", ".cache/writers", "test/writers/requirements.txt");
}
