import { RequestWriter, ResponseReader } from "../../src/kafka/wire.ts";

/** Sets quotas, such as `{ producer_byte_rate: 1e6 }`, for one client ID. It speaks AlterClientQuotas v0. */
export async function setQuota(cluster, clientId, quotas) {
  const request = new RequestWriter().int32(1).int32(1).string("client-id").string(clientId);
  request.array(Object.entries(quotas), ([name, value]) => {
    const [bits] = new BigInt64Array(Float64Array.of(value).buffer);
    request.string(name).int64(bits).int8(0);
  });
  const { code, message } = await cluster.seed.send({
    apiName: "AlterClientQuotas",
    apiKey: 49,
    apiVersion: 0,
    body: request.int8(0).pieces(),
    decode(data) {
      const answer = new ResponseReader(data);
      const [throttleMs] = [answer.int32(), answer.int32()];
      return { throttleMs, code: answer.int16(), message: answer.string() };
    },
  });
  if (code !== 0) throw new Error(`AlterClientQuotas: error ${code}: ${message}`);
}
