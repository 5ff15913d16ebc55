import { startEmulator } from "../../infra/emulator/emulator.ts";

export default async function start(project) {
  const emulator = await startEmulator();
  project.provide("emulatorEnv", emulator.env);
  return emulator.stop;
}
