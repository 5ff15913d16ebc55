/** A location is a path or `s3://bucket/key`. */
import { dirname, isAbsolute, join, posix } from "node:path";

const S3_SCHEME = "s3://";
export const isS3 = (location: string): boolean => location.startsWith(S3_SCHEME);

export function inFolder(folder: string, name: string): string {
  return isS3(folder) ? `${folder.replace(/\/+$/, "")}/${name}` : join(folder, name);
}

/** Where `path` points when it is written in the file at `origin`. */
export function relativeTo(origin: string, path: string): string {
  if (isS3(path) || isAbsolute(path)) return path;
  if (!isS3(origin)) return join(dirname(origin), path);
  return S3_SCHEME + posix.join(posix.dirname(origin.slice(S3_SCHEME.length)), path);
}
