/** Text from records stays text: nothing in it can move the cursor, recolour a terminal or reorder a line. */

export const UNSAFE = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;

const PLAIN = /^[ -~]*$/;

/** One visible character for each that is not, so that positions still line up. */
export const printable = (text: string): string => (PLAIN.test(text) ? text : text.replace(UNSAFE, "\ufffd"));

/** An apostrophe keeps a spreadsheet from running a cell as a formula. */
export const asPlainText = (text: string): string => (/^\s*[=+\-@]/.test(text) ? `'${text}` : text);
