import type { Usage } from "../../shared/usage.ts";
import type { Prices } from "./prices.ts";

export type Architecture = "arm64" | "x86_64";

export interface Cost extends Usage {
  dollars: number;
  byService: { lambda: number; s3: number; stepFunctions: number };
  /** True whenever any AWS service was used, because the dollars come from a price list and not from a bill. */
  estimated: boolean;
}

export function costOf(usage: Usage, prices: Prices, architecture: Architecture): Cost {
  const { lambdaRequests, gbSeconds, billedGbSeconds, s3Gets, s3Puts, transitions, lostCalls } = usage;
  const gbSecond = architecture === "arm64" ? prices.lambdaGbSecondArm : prices.lambdaGbSecondX86;
  const lambda = gbSeconds * gbSecond + (lambdaRequests * prices.lambdaMillionRequests) / 1e6;
  const s3 = (s3Gets * prices.s3ThousandGets + s3Puts * prices.s3ThousandPuts) / 1e3;
  const stepFunctions = (transitions * prices.stepFunctionsThousandTransitions) / 1e3;
  return {
    dollars: lambda + s3 + stepFunctions,
    estimated: lambdaRequests + gbSeconds + s3Gets + s3Puts + transitions > 0,
    byService: { lambda, s3, stepFunctions },
    lambdaRequests,
    gbSeconds,
    billedGbSeconds,
    s3Gets,
    s3Puts,
    transitions,
    lostCalls,
  };
}
