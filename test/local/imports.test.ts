/** The direction of imports that docs/architecture.md gives. */
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { expect, test } from "vitest";

const MAY_IMPORT = {
  kernels: [],
  shared: [],
  input: ["shared"],
  deploy: ["shared", "input"],
  driver: ["shared", "input"],
  report: ["shared", "input", "driver"],
  handlers: ["shared", "input", "driver", "report"],
  library: ["shared", "input", "driver", "report"],
  cli: ["shared", "input", "driver", "report", "deploy"],
};
const MAY_USE_AWS = /^(shared\/storage|driver\/executors|handlers)\//;

const imports = readdirSync("src", { recursive: true })
  .filter((file) => /\.(ts|mjs)$/.test(file))
  .flatMap((file) =>
    Array.from(
      readFileSync(join("src", file), "utf8").matchAll(/(?:from|import\(?)\s*"([^"\s]+)"/g),
      ([, target]) => ({ file: file.replaceAll(sep, "/"), target }),
    ),
  );

test("each folder imports only those below it", () => {
  const local = imports.filter(({ target }) => target.startsWith("."));
  const against = local.filter(({ file, target }) => {
    const [from, to] = [file.split("/")[0], relative(".", join(dirname(file), target)).split(sep)[0]];
    return from !== to && !MAY_IMPORT[from].includes(to);
  });
  expect(local.length).toBeGreaterThan(500);
  expect(against).toEqual([]);
});

test("only storage, executors and handlers import an AWS SDK", () => {
  const users = imports.filter(({ target }) => target.startsWith("@aws-sdk/")).map(({ file }) => file);
  expect(users.length).toBeGreaterThan(2);
  expect(users.filter((file) => !MAY_USE_AWS.test(file))).toEqual([]);
});
