/** The settings of `makogate console`. The gate reads none of them. */
import { z } from "zod";
import { complete, httpUrl, secret } from "./login-schema.ts";

const values = (description: string) => z.array(z.string().min(1)).default([]).describe(description);

const oidc = z
  .strictObject({
    issuer: httpUrl.describe("The provider's issuer, under which it publishes its configuration."),
    clientId: z.string().min(1).describe("The console's client at the provider."),
    ...secret("clientSecret", "Its secret. Unset: it is a public client."),
    scope: z.string().min(1).default("openid profile email").describe("The scopes to ask for."),
    claim: z
      .string()
      .min(1)
      .default("groups")
      .describe("The claim that holds a user's groups or roles, or its path, as in `realm_access.roles`."),
    stewards: values("The values of that claim that let a user act."),
    viewers: values("Those that let a user look. Anyone with neither is refused."),
  })
  .superRefine(complete(() => []))
  .refine(({ stewards, viewers }) => stewards.length + viewers.length > 0, "needs stewards or viewers");

export const consoleSchema = z
  .strictObject({
    host: z.string().min(1).default("127.0.0.1").describe("The address that the console listens on."),
    port: z.int().min(0).max(65_535).default(9465).describe("Its port. With 0, any free port."),
    url: httpUrl
      .optional()
      .describe("The address that browsers use, such as that of an Ingress. It has no path."),
    store: z.string().min(1).optional().describe("The file of its store. Unset: a temporary one."),
    ...secret("token", "Whoever has it may act. Unset, and with no `oidc`: a new one at each start."),
    oidc: oidc.optional(),
    uploadBytes: z
      .int()
      .min(1)
      .default(20 * 1024 * 1024)
      .describe("A larger upload is refused."),
  })
  .superRefine(complete(() => []))
  .prefault({});
