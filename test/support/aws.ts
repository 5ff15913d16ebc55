import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer, request } from "node:http";
import { CreateBucketCommand, GetObjectCommand, PutObjectCommand, S3Client } from "@aws-sdk/client-s3";
import { onTestFinished, vi } from "vitest";

/** Objects in the emulator, read and written without the product's code. */
export function bucketNamed(Bucket) {
  const s3 = new S3Client({ forcePathStyle: true, endpoint: process.env.AWS_ENDPOINT_URL });
  return {
    url: `s3://${Bucket}`,
    create: () => s3.send(new CreateBucketCommand({ Bucket })),
    write: (Key, Body) => s3.send(new PutObjectCommand({ Bucket, Key, Body })),
    read: async (Key) => (await s3.send(new GetObjectCommand({ Bucket, Key }))).Body.transformToString(),
  };
}

export async function newBucket(files) {
  const bucket = bucketNamed(randomUUID());
  await bucket.create();
  for (const [key, body] of Object.entries(files)) await bucket.write(key, body);
  return bucket;
}

/**
 * For one test, routes the driver's calls to the emulator through a loopback relay, and lists them.
 * Where `refuse` returns a status, the relay answers with that instead.
 */
export async function relay(refuse = (_call) => undefined) {
  const emulator = process.env.AWS_ENDPOINT_URL;
  const calls = [];
  const server = createServer((incoming, outgoing) => {
    const { method, url, headers } = incoming;
    calls.push(`${method} ${url}`);
    const status = refuse(calls.at(-1));
    if (status) return incoming.resume().on("end", () => outgoing.writeHead(status).end());
    const onward = request(emulator + url, { method, headers }, (reply) =>
      reply.pipe(outgoing.writeHead(reply.statusCode, reply.headers)),
    );
    return incoming.pipe(onward.on("error", () => outgoing.destroy()));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  vi.stubEnv("AWS_ENDPOINT_URL", `http://127.0.0.1:${server.address().port}`);
  onTestFinished(() => {
    vi.unstubAllEnvs();
    server.close().closeAllConnections();
  });
  return { count: (pattern) => calls.filter((call) => pattern.test(call)).length };
}
