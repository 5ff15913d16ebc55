/** Keeps what takes long and does not depend on blockpick, such as a rival's picks, in bench/data/rivals/. */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { checksumOf } from "../src/shared/storage/checksum.ts";
import { DATA } from "./workloads.ts";

/** Does the work, unless its answer to this request was kept. */
export function remembered<Answer>(
  request: object,
  work: () => Answer,
  isWorthKeeping = (_: Answer): boolean => true,
): Answer {
  const file = join(DATA, "rivals", `${checksumOf(Buffer.from(JSON.stringify(request)))}.json`);
  if (existsSync(file)) return JSON.parse(readFileSync(file, "utf8"));
  const answer = work();
  mkdirSync(join(DATA, "rivals"), { recursive: true });
  if (isWorthKeeping(answer)) writeFileSync(file, JSON.stringify(answer));
  return answer;
}
