import { startEmulator } from "../../infra/emulator/emulator.ts";

export default async function start(project) {
  // The state machine waits up to a minute between retries.
  const emulator = await startEmulator({ settings: { SFN_WAIT_SCALE: "0.01" } });
  project.provide("emulatorEnv", emulator.env);
  return emulator.stop;
}
