import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    // Time limits only catch hangs. Speed is measured in bench/.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    env: { BLOCKPICK_CACHE: "off" }, // so that no test depends on another, or writes to the home folder
    projects: [
      { extends: true, test: { name: "local", include: ["test/local/*.test.ts"] } },
      { extends: true, test: { name: "theorems", include: ["test/theorems/*.test.ts"] } },
      {
        extends: true,
        test: {
          name: "emulator",
          include: ["test/emulator/*.test.ts"],
          globalSetup: "test/emulator/start.ts",
          setupFiles: "test/emulator/environment.ts",
        },
      },
    ],
  },
});
