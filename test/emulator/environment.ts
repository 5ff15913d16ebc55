import { inject } from "vitest";

// No AWS setting of the developer's may survive, or a test could reach a real account.
for (const name of Object.keys(process.env)) if (name.startsWith("AWS_")) delete process.env[name];
Object.assign(process.env, inject("emulatorEnv"));
