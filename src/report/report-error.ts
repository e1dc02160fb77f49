export class ReportError extends Error {
  override readonly name = "ReportError";
}

const NO_RIGHT = "it or its folder is read-only";

const REASONS: Partial<Record<string, string>> = {
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "it is larger than a file may be here",
  EPIPE: "its reader has closed the pipe",
  EACCES: NO_RIGHT,
  EROFS: NO_RIGHT,
  EPERM: `${NO_RIGHT}, or another program has it open`,
  EBUSY: "another program has it open",
  EISDIR: "it is a folder",
  ENOENT: "its folder is gone",
  ENAMETOOLONG: "its name is too long",
};

/** The file system's refusal as a message. Any other error stays what it is. */
export function cannotWrite(file: string, error: unknown): unknown {
  const { code = "", syscall } = error as NodeJS.ErrnoException;
  if (!syscall) return error;
  return new ReportError(
    `cannot write "${file}": ${REASONS[code] ?? code}. Any earlier file of that name is unchanged.`,
  );
}
