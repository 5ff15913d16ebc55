/** How `blockpick check` describes what it found. */
import type { CheckResult, Verdict } from "../driver/check/index.ts";
import type { Property } from "../driver/check/search.ts";
import { counted, quote } from "../shared/wording.ts";

type Shown = NonNullable<Verdict["counterexample"]>;

/** Rounds to enough digits to show a violation just past the tolerance, and too few to show rounding error. */
const exact = (value: number): number => Number(value.toPrecision(12));
const gainIn = (without: Shown[number], withIt: Shown[number]): number =>
  exact(Number(withIt.answer) - Number(without.answer));
const lastOf = ({ ids }: Shown[number]): string => quote(ids[ids.length - 1]);

const FAULTS: Record<Property, (sets: Shown) => string> = {
  repeatable: () => "One set was given two values.",
  "non-negative": () => "A set has a negative value.",
  monotone: ([a, b]) => `Adding ${lastOf(b)} lowers the value by ${-gainIn(a, b)}.`,
  submodular: ([a, b, c, d]) =>
    `${lastOf(b)} gains ${gainIn(a, b)}, but once ${lastOf(c)} is picked it gains more: ${gainIn(c, d)}.`,
  "empty set": () => "The empty set is refused.",
  subsets: ([a]) => `A set is allowed, but without ${lastOf(a)} it is not.`,
  exchange: () => "No row of the larger set can be added to the smaller.",
};

function describeExhibit({ ids, answer }: Shown[number]): string {
  const set = `{${ids.map(quote).join(", ")}}`;
  return typeof answer === "number"
    ? `f(${set}) = ${exact(answer)}`
    : `${set} is ${answer ? "allowed" : "refused"}`;
}

function describeVerdict({ property, required, counterexample }: Verdict, isCustom: boolean): string[] {
  const name = `  ${property.padEnd(13)}`;
  if (!counterexample)
    return [
      `${name}no violation found${required || !isCustom || property !== "monotone" ? "" : ". If none can exist, monotone: true makes the run cheaper"}`,
    ];
  if (!required) return [`${name}no, and the job does not say that it is`];
  return [
    `${name}VIOLATED. ${FAULTS[property](counterexample)}`,
    ...counterexample.map((set) => `      ${describeExhibit(set)}`),
  ];
}

export function checkText({ passed, trials, seed, rows, p, own: isCustom, checks }: CheckResult): string {
  const lines = checks.flatMap((check, i) => [
    ...(check.subject === checks[i - 1]?.subject ? [] : [`${check.subject}:`]),
    ...describeVerdict(check, isCustom),
  ]);
  const verdict = passed
    ? "Passed. Sampling can miss a rare violation."
    : "Failed, so no guarantee holds for this job.";
  const constraints =
    p === 1
      ? "The constraints count as one matroid."
      : `The constraints put a row in up to p = ${p} matroids.`;
  return [
    `${counted(trials, "trial")} on ${counted(rows, "row")}, with seed ${seed}. ${constraints}`,
    ...lines,
    verdict,
    "",
  ].join("\n");
}
