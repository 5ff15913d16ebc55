/** A location is a path, `s3://bucket/key`, or a name for what a caller of the library has in memory. */
import { dirname, isAbsolute, join, posix, resolve } from "node:path";
import { InputError } from "../errors.ts";

const S3_SCHEME = "s3://";
export const isS3 = (location: string): boolean => location.startsWith(S3_SCHEME);

const MEMORY_SCHEME = "memory://";
export const inMemory = (name: string): string => MEMORY_SCHEME + name;
export const isInMemory = (location: string): boolean => location.startsWith(MEMORY_SCHEME);

/** This path means standard input on every system. */
export const STANDARD_INPUT = "/dev/stdin";

/**
 * Python saves what it has in memory to temporary files, and names each after the keyword that it came under. This
 * pattern is for the end of such a path. python/blockpick/_files.py follows it.
 */
const FROM_PYTHON = /[\\/]blockpick-python-\w+[\\/]([^\\/]+)\.(arrow|np[yz]|function)$/;
export const isFromPython = (location: string): boolean => FROM_PYTHON.test(location);

export function shownAs(location: string): string {
  if (location === STANDARD_INPUT) return "standard input";
  if (isInMemory(location)) return location.slice(MEMORY_SCHEME.length);
  return FROM_PYTHON.exec(location)?.[1] ?? location;
}

const isUrl = (location: string): boolean => isS3(location) || isInMemory(location);

export const isNumpyPath = (path: string): boolean => /\.np[yz]$/i.test(path);

/** Makes a location independent of the working directory. */
export const absolute = (location: string): string =>
  isUrl(location) || location === STANDARD_INPUT ? location : resolve(location);

export function bucketAndKey(location: string): { Bucket: string; Key: string } {
  const [, Bucket, Key] = /^s3:\/\/([^/]+)\/?(.*)$/s.exec(location) ?? [];
  if (!Bucket) throw new InputError(`${location}: an S3 location is s3://bucket/key`);
  return { Bucket, Key };
}

export function inFolder(folder: string, name: string): string {
  return isUrl(folder) ? `${folder.replace(/\/+$/, "")}/${name}` : join(folder, name);
}

/** Resolves a `path` that is written in the file at `origin`. */
export function relativeTo(origin: string, path: string): string {
  if (isUrl(path) || isAbsolute(path)) return path;
  if (!isS3(origin)) return join(dirname(origin), path);
  return S3_SCHEME + posix.join(posix.dirname(origin.slice(S3_SCHEME.length)), path);
}
