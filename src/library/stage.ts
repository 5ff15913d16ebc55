/**
 * Turns a caller's job into one that a job file could hold. Its data become files in memory, and its functions become
 * modules.
 */
import { randomUUID } from "node:crypto";
import { give, onThisThread } from "../custom/in-process.ts";
import { findObjective } from "../objectives/index.ts";
import { isMapping } from "../schema/checks.ts";
import type { FileKeys } from "../schema/file-keys.ts";
import { InputError } from "../shared/errors.ts";
import { inMemory } from "../shared/storage/location.ts";
import type { MemoryStorage } from "../shared/storage/memory.ts";
import { isMatrix, matrixBytes, tableBytes } from "./data.ts";

type Spec = Record<string, unknown>;

/** Anything that it does not recognise is left as it is, for the schema to refuse. */
export class Stage {
  hasCustomConstraint = false;
  private readonly clearings: (() => void)[] = [];

  constructor(
    private readonly memory: MemoryStorage,
    private readonly signal?: AbortSignal,
  ) {}

  job(job: unknown): unknown {
    return this.changed(job, {
      input: (input) => this.withPath(input, "input"),
      objective: (objective) => this.objective(objective, "objective"),
      constraints: (list) =>
        Array.isArray(list)
          ? list.map((constraint, i) => this.custom(constraint, `constraints[${i}]`, "independent"))
          : list,
    });
  }

  clear(): void {
    for (const clear of this.clearings) clear();
  }

  /** Copies a mapping with `changes` applied to some of its keys. Keys whose value is undefined are left out. */
  private changed(spec: unknown, changes: Record<string, (value: unknown) => unknown>): unknown {
    if (!isMapping(spec)) return spec;
    const entries = Object.entries(spec).filter(([, value]) => value !== undefined);
    return Object.fromEntries(
      entries.map(([key, value]) => [key, Object.hasOwn(changes, key) ? changes[key](value) : value]),
    );
  }

  private objective(given: unknown, name: string): unknown {
    const spec = this.custom(given, name, "value");
    const files: FileKeys = (isMapping(spec) && findObjective(spec.type)?.files) || {};
    const staged = Object.entries(files).flatMap(([key, kind]) => {
      if (kind === "module") return [];
      const stage = (data: unknown): unknown =>
        kind === "rows" ? this.withPath(data, `${name}.${key}`) : this.file(data, `${name}.${key}`);
      return [[key, stage]];
    });
    return this.changed(spec, {
      ...Object.fromEntries(staged),
      parts: (parts) =>
        Array.isArray(parts)
          ? parts.map((part, i) =>
              this.changed(part, {
                objective: (inner) => this.objective(inner, `${name}.parts[${i}].objective`),
              }),
            )
          : parts,
    });
  }

  private withPath(spec: unknown, name: string): unknown {
    if (!isMapping(spec) || spec.rows === undefined) return spec;
    if (spec.path !== undefined) throw new InputError(`${name} must have a path or rows, and not both.`);
    const { rows, ...rest } = spec;
    return { ...rest, path: this.file(rows, `${name}.rows`) };
  }

  private file(data: unknown, name: string): unknown {
    if (typeof data !== "object" || data === null) return data;
    const location = inMemory(`${name}.${isMatrix(data) ? "npy" : "jsonl"}`);
    this.memory.put(location, isMatrix(data) ? matrixBytes(data, name) : tableBytes(data, name));
    return location;
  }

  private custom(spec: unknown, name: string, method: "value" | "independent"): unknown {
    if (!isMapping(spec) || spec.type !== "custom") return spec;
    const call = spec[method];
    if (typeof call !== "function")
      throw new InputError(`${name}.${method} must be a function of a list of ids.`);
    const { [method]: _, ...rest }: Spec = spec;
    const path = inMemory(`${name}-${randomUUID()}`);
    const guarded = (ids: string[]): unknown => {
      this.signal?.throwIfAborted();
      return call.call(spec, ids);
    };
    this.clearings.push(give(path, (module) => onThisThread(module, { [method]: guarded })));
    this.hasCustomConstraint ||= method === "independent";
    return { ...rest, type: "module", path };
  }
}
