/** The library. api.d.ts is its contract, and is what the package gives as its types. */
import type { Job } from "../job/schema.ts";
import type * as Api from "./api.d.ts";

export { InputError, RunError } from "../shared/errors.ts";
export { select } from "./select.ts";

type KeysByType<Spec> = Spec extends { type: infer Type extends string }
  ? `${Type}.${keyof Spec & string}`
  : never;
type Keys<Whole extends Job | Api.Job> =
  | Exclude<keyof Whole, "version" | "$schema">
  | keyof NonNullable<Whole["algorithm"]>
  | Exclude<KeysByType<Whole["objective"] | NonNullable<Whole["constraints"]>[number]>, `custom.${string}`>;
type None<Extra extends never> = Extra;

/** It fails to compile, and names the key, if the contract and the job's schema drift apart. */
export type InStep = [None<Exclude<Keys<Job>, Keys<Api.Job>>>, None<Exclude<Keys<Api.Job>, Keys<Job>>>];
