/** The commands that the manual prints, run as printed against an emulator of their own. */
import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { expect, test } from "vitest";
import { ensureVenv } from "../../scripts/venv.mjs";
import { execute, workspace } from "../support/cli.ts";

/** Benchmarks are no tests, LocalStack cannot run here, and the rest of those two pages is `npm run emulator` itself. */
const NOT_RUN = ["docs/benchmarks.md", "docs/emulators.md"];
/** The last takes the stack down. */
const LAST = "docs/recipes.md";
const PAGES = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

const blocksOf = (page, language) =>
  Array.from(
    readFileSync(page, "utf8").matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, "gs")),
    ([, block]) => block,
  );

test("every command works, and prints what its page says", { timeout: 900_000 }, async () => {
  const work = workspace();
  symlinkSync(resolve("examples"), work.path("examples"));
  const aws = join(
    dirname(ensureVenv("the AWS command line", resolve(".cache/awscli"), "infra/checks/awscli.txt")),
    "aws",
  );
  const pages = [...PAGES.filter((page) => page !== LAST && !NOT_RUN.includes(page)), LAST];
  // Lines that start with npm are for a clone, and the other tests are run by them. python/tests runs those for pip.
  const commands = pages
    .flatMap((page) => blocksOf(page, "sh"))
    .join("")
    .replace(/^(npm|pip) .*\n/gm, "");
  work.write("all.sh", `cd "$1"\naws() { "${aws}" "$@"; }\n${commands}`);
  const { status, stdout, stderr } = await execute("npm", [
    "run",
    "--silent",
    "emulator",
    "--",
    "bash",
    "-ex",
    work.path("all.sh"),
    work.path("."),
  ]);
  expect(status, stderr.slice(-3000)).toBe(0);

  const printed = (stderr + stdout).split("\n");
  const shown = ["README.md", LAST]
    .flatMap((page) => blocksOf(page, "text"))
    .flatMap((block) => block.split("\n"));
  expect(shown.filter((line) => !printed.includes(line))).toEqual([]);
  const [ours, random] = /rows: ([\d.]+)% right\n.*: ([\d.]+)% on average/.exec(stdout).slice(1).map(Number);
  expect(ours).toBeGreaterThan(random);
});

test.each(PAGES)("%s has no broken link", (page) => {
  const anchorsIn = (file) =>
    Array.from(readFileSync(file, "utf8").matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\p{L}\d -]/gu, "")
        .replaceAll(" ", "-"),
    );
  const links = Array.from(readFileSync(page, "utf8").matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g));
  const broken = links.filter(([, path, anchor]) => {
    const file = path ? join(dirname(page), path) : page;
    return !existsSync(file) || (anchor && !anchorsIn(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
