/** A route's `start`: where it begins while it has no offsets. */
import { z } from "zod";

const GROUP = "group:";

export const startSchema = z
  .string()
  .regex(
    /^(earliest|latest|group:.+)$/,
    "must be earliest, latest, or group:NAME with a consumer group's name",
  );

export const startGroupOf = (start: string | undefined): string | undefined =>
  start?.startsWith(GROUP) ? start.slice(GROUP.length) : undefined;
