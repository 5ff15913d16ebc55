/** What AWS charges for. */
export interface Usage {
  lambdaRequests: number;
  gbSeconds: number;
  /** The part of `gbSeconds` that AWS reported as billed. The rest comes from our own timings. */
  billedGbSeconds: number;
  /** GET and HEAD requests. */
  s3Gets: number;
  /** PUT and LIST requests, which have the same price. */
  s3Puts: number;
  transitions: number;
  /** Workers and drivers that ended without reporting. Part of what each used is missing from the other counts. */
  lostCalls: number;
}

/** Running counts, to which each request adds as it is sent. */
export interface Meter extends Usage {
  /** Tasks given to workers, whether threads or Lambdas. */
  invocations: number;
  /** Requests, calls and steps that were sent again after a failure. */
  retries: number;
  coldStarts: number;
  /** The sets whose value a custom objective was asked for. */
  oracleCalls: number;
  /** The most memory that a Lambda worker has held since it started. It is the one figure that is not a sum. */
  workerPeakMb: number;
}

export function newMeter(): Meter {
  return {
    invocations: 0,
    retries: 0,
    coldStarts: 0,
    oracleCalls: 0,
    workerPeakMb: 0,
    lambdaRequests: 0,
    gbSeconds: 0,
    billedGbSeconds: 0,
    s3Gets: 0,
    s3Puts: 0,
    transitions: 0,
    lostCalls: 0,
  };
}

/** Adds to `meter` in place, and returns it. */
export function addTo(meter: Meter, more: Partial<Meter>): Meter {
  const peak = Math.max(meter.workerPeakMb, more.workerPeakMb ?? 0);
  for (const name of Object.keys(meter) as (keyof Meter)[]) meter[name] += more[name] ?? 0;
  meter.workerPeakMb = peak;
  return meter;
}

/** Lambda rounds a call's duration up to the millisecond. */
export function gbSecondsOf(seconds: number, memoryMb: number): number {
  return (Math.ceil(seconds * 1000) / 1000) * (memoryMb / 1024);
}
