import "./compiler-flags.ts";
import { parts } from "./bundle.ts";

await parts.python().serve(process.argv[2]);
