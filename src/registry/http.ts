/** One HTTP exchange. Not `fetch`, which takes neither a private CA nor a client certificate. */
import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { text } from "node:stream/consumers";

export async function exchange(
  url: string,
  options: https.RequestOptions,
  body?: string,
): Promise<{ status: number; text: string }> {
  const request = (url.startsWith("https:") ? https : http).request(url, {
    ...options,
    method: body === undefined ? "GET" : "POST",
    agent: false,
  });
  // A failure after the answer has begun shows on the answer.
  request.on("error", () => {});
  const [response] = (await once(request.end(body), "response")) as [http.IncomingMessage];
  return { status: response.statusCode ?? 0, text: await text(response) };
}
