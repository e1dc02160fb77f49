/** In a file that imports nothing, since every command loads it for its help. */
export const CASE_STATUSES = ["open", "waived", "corrected", "dismissed"] as const;
export const LETTER_STATUSES = ["open", "superseded", "redriven", "dismissed"] as const;
