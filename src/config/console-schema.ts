/** The settings of `makogate console`. The gate reads none of them. */
import { z } from "zod";
import { complete, httpUrl, secret } from "./login-schema.ts";

/** Whether a host, as a setting or a URL spells it, can only be this machine. */
export const isLoopback = (host: string): boolean =>
  /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);

/** An `httpUrl` with one more demand, which is made only of what is a URL at all. */
const urlThat = (holds: (url: URL) => boolean, message: string) =>
  httpUrl.refine((url) => !URL.canParse(url) || holds(new URL(url)), message);

const values = (description: string) => z.array(z.string().min(1)).default([]).describe(description);

const oidc = z
  .strictObject({
    issuer: urlThat(
      ({ protocol, hostname }) => protocol === "https:" || isLoopback(hostname),
      "must be https, unless the provider is on loopback",
    ).describe("The provider's issuer, under which it publishes its configuration."),
    clientId: z.string().min(1).describe("The console's client at the provider."),
    ...secret("clientSecret", "Its secret. Unset: it is a public client."),
    scope: z.string().min(1).default("openid profile email").describe("The scopes to ask for."),
    claim: z
      .string()
      .min(1)
      .default("groups")
      .describe("The claim that holds a user's groups or roles, or its path, as in `realm_access.roles`."),
    stewards: values("The values of that claim that let a user act."),
    viewers: values(
      "The values of that claim that let a user only look. Anyone with neither kind is refused.",
    ),
  })
  .superRefine(complete(() => []))
  .refine(({ stewards, viewers }) => stewards.length + viewers.length > 0, "needs stewards or viewers");

export const consoleSchema = z
  .strictObject({
    host: z.string().min(1).default("127.0.0.1").describe("The address that the console listens on."),
    port: z.int().min(0).max(65_535).default(9465).describe("Its port. With 0, any free port."),
    url: urlThat(
      ({ href, origin }) => href === `${origin}/`,
      "must have no path: the console needs a host of its own",
    )
      .optional()
      .describe("The address that browsers use, such as that of an Ingress. It has no path."),
    store: z.string().min(1).optional().describe("The file of its store. Unset: a temporary one."),
    ...secret(
      "token",
      "A token of 16 characters or more, which lets its holder act. Without it and `oidc`, the console makes a new one at each start.",
    ),
    oidc: oidc.optional(),
    uploadBytes: z
      .int()
      .min(1)
      .default(20 * 1024 * 1024)
      .describe("A larger upload is refused."),
  })
  .superRefine(complete(() => []))
  .superRefine((given, context) => {
    for (const name of ["token", "tokenFile"] as const)
      if (given.oidc && given[name] !== undefined)
        context.addIssue({
          code: "custom",
          path: [name],
          message: "cannot stand beside oidc: it would let users in without a name or a role",
        });
  })
  .prefault({});
