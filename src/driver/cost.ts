/** What a step used on AWS, and what that comes to at list prices. */

/** us-east-1 list prices in dollars, noted in December 2026, before the free tier. */
const PRICES = {
  gbSecond: { arm64: 0.0000133334, x86_64: 0.0000166667 },
  lambdaRequest: 0.2 / 1e6,
  s3Get: 0.0004 / 1e3,
  s3Put: 0.005 / 1e3,
};

export type Architecture = keyof typeof PRICES.gbSecond;

export interface Usage {
  lambdaRequests: number;
  /** From the time that the handlers measured, which leaves out their start-up. */
  gbSeconds: number;
  s3Gets: number;
  s3Puts: number;
}

export interface Cost extends Usage {
  dollars: number;
  /** True when `dollars` comes from list prices and our own timings. A local run's 0 is exact. */
  estimated: boolean;
}

export const NO_USAGE: Usage = { lambdaRequests: 0, gbSeconds: 0, s3Gets: 0, s3Puts: 0 };
export const FREE: Cost = { dollars: 0, estimated: false, ...NO_USAGE };

export function price(usage: Usage, architecture: Architecture): Cost {
  const dollars =
    usage.gbSeconds * PRICES.gbSecond[architecture] +
    usage.lambdaRequests * PRICES.lambdaRequest +
    usage.s3Gets * PRICES.s3Get +
    usage.s3Puts * PRICES.s3Put;
  return { dollars, estimated: true, ...usage };
}

export function addCosts(a: Cost, b: Cost): Cost {
  return {
    dollars: a.dollars + b.dollars,
    estimated: a.estimated || b.estimated,
    lambdaRequests: a.lambdaRequests + b.lambdaRequests,
    gbSeconds: a.gbSeconds + b.gbSeconds,
    s3Gets: a.s3Gets + b.s3Gets,
    s3Puts: a.s3Puts + b.s3Puts,
  };
}
