/** Finds and changes the paths in part of a job, given the keys that its definition declares as files. */

import { isMapping } from "./checks.ts";

/**
 * What a key names. "array" is a .npy or .npz file. "rows" is a mapping that may have the `path` of a table or an
 * array. "module" is the user's code.
 */
export type FileKind = "table" | "array" | "table or array" | "rows" | "module";

/** The keys that name files, in the order in which the files are listed. */
export type FileKeys<Spec = Record<string, unknown>> = { readonly [Key in keyof Spec]?: FileKind };

export interface NamedPath {
  path: string;
  kind: FileKind;
}

export function pathsIn(spec: object, keys: FileKeys): NamedPath[] {
  return Object.entries(keys).flatMap(([key, kind]) => {
    const value = (spec as Record<string, unknown>)[key];
    const path = isMapping(value) ? value.path : value;
    return kind && typeof path === "string" ? [{ path, kind }] : [];
  });
}

/** Copies `spec` with each path replaced by `change(path)`. The keys keep their order. */
export function withPaths(spec: object, keys: FileKeys, change: (path: string) => unknown): object {
  const changed = (value: unknown): unknown => {
    if (typeof value === "string") return change(value);
    if (!isMapping(value)) return value;
    return Array.isArray(value.path)
      ? { ...value, path: value.path.map(change) }
      : withPaths(value, { path: "table" }, change);
  };
  return Object.fromEntries(
    Object.entries(spec).map(([key, value]) => [key, Object.hasOwn(keys, key) ? changed(value) : value]),
  );
}
