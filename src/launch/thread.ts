import { parts } from "./bundle.ts";

export default parts.thread().work;
