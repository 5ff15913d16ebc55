// Fails in the way that `options.fault` names. It imports a package, which a deployment must bundle.
import { distance } from "fastest-levenshtein";

let fault;

export default {
  setup({ options }) {
    ({ fault } = options);
  },
  value(ids) {
    if (fault === "throw") throw new Error("no data");
    while (fault === "loop");
    return fault === "NaN" ? Number.NaN : distance("", ids.join(""));
  },
};
