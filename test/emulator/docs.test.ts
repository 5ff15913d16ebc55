/** The commands that the manual prints, run as printed against an emulator of their own. */
import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { expect, test } from "vitest";
import { ensureVenv } from "../../scripts/venv.mjs";
import { execute, workspace } from "../support/cli.ts";

/** Benchmarks are no tests, LocalStack cannot run here, and the rest of those two pages is `npm run emulator` itself. */
const NOT_RUN = ["docs/benchmarks.md", "docs/reference/emulators.md"];
/** The last takes the stack down. */
const LAST = "docs/guides/nightly-run.md";
const PAGES = [
  "README.md",
  ...readdirSync("docs", { recursive: true })
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
/** What a new user reads first. */
const FIRST_PAGES = PAGES.filter((page) => /^README|concepts|guides/.test(page));

/** Progress is left out, because a terminal erases it. Times and threads differ between machines. */
const steady = (text) =>
  text
    .replace(/^(Read|Prepared|Took|Round|\w[\w ]+: \d+%|\+ ).*\n/gm, "")
    .replace(/[\d.]+ s (for \d+ rounds), on .*/g, "$1");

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
  work.write("all.sh", `exec 2>&1\ncd "$1"\naws() { "${aws}" "$@"; }\n${commands}`);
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
  expect(status, (stderr + stdout).slice(-3000)).toBe(0);

  const shown = FIRST_PAGES.flatMap((page) =>
    Array.from(
      readFileSync(page, "utf8").matchAll(/```(sh|python)\n(?:(?!```(?:sh|python)).)*?```text\n(.*?)```/gs),
    ).flatMap(([, language, block]) => (language === "sh" ? block : [])),
  );
  expect(shown).toHaveLength(4);
  for (const block of shown) expect(steady(stdout)).toContain(steady(block));
});

test("the README, the concepts and the guides are short enough to read in one go", () => {
  const words = FIRST_PAGES.flatMap((page) => readFileSync(page, "utf8").trim().split(/\s+/));
  expect(words.length).toBeLessThanOrEqual(6000);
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
