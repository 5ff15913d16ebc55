// Loaded into the emulator's Lambda processes by tests, so that a relay can kill one at a request of its choice.
require("node:diagnostics_channel").subscribe("http.client.response.finish", ({ response }) => {
  if (response.headers["x-test-crash"]) process.kill(process.pid, "SIGKILL");
});
