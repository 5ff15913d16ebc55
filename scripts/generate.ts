/** `npm run schema [FOLDER]`: writes the two files that follow from the job's schema. */

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { jobSchemaText } from "./job-schema.ts";
import { jobTypesText } from "./job-types.ts";

const [folder = "."] = process.argv.slice(2);
const schema = jobSchemaText();
writeFileSync(join(folder, "job.schema.json"), schema);
writeFileSync(join(folder, "src/library/job-types.ts"), await jobTypesText(schema));
