/** The names of segments as fields, such as `LOC+Z16`. Each is asked for once. */
import { Name, type Names } from "../names.ts";
import { type Code, EMPTY, spelt } from "./codes.ts";
import type { SegmentPosition } from "./positions.ts";

const MOST_UNLISTED = 5000;

/** `RFF+ZZZ`. `RFF+` stands for every such name: only if it means something are that tag's other segments reported. */
export const SEGMENT_NAME = /^[A-Z][A-Z0-9]{2}\+\w{0,3}$/;

/** A message or a transaction. It shows in a finding's path, but is no step in a path of the config. */
export const isGroupName = ({ text }: Name<unknown>): boolean =>
  text.startsWith("UNH+") || text.startsWith("IDE+");

/** A row of the table, with one of its qualifiers. */
export interface ListedPlace<M> extends Pick<SegmentPosition, "at" | "messages" | "agencyAt" | "when"> {
  /** `given` is the code that stands where an MP-ID's issuer is named. */
  readonly name: (given: Code) => Name<M>;
}

export class SegmentNames<M> {
  /** Under this, a message that has fewer segments than it states reports what it states. */
  readonly count: Name<M>;
  private readonly names: Names<M>;
  private readonly others = new Map<string, Name<M>>();

  constructor(names: Names<M>) {
    this.names = names;
    this.count = names.of("UNT", { type: undefined, countsSegments: true });
  }

  group(tag: "UNH" | "IDE", reference: string): Name<M> {
    return new Name(`${tag}+${reference}`);
  }

  listed(position: SegmentPosition, qualifier: string): ListedPlace<M> {
    const { tag, type, among, likely, qualifiers, at, messages, agencyAt, when } = position;
    const text = `${tag}+${qualifiers ? qualifier : at[0] === 2 ? "sender" : "recipient"}`;
    const byAgency = new Map<Code, Name<M>>();
    const name = (given: Code): Name<M> => byAgency.get(given) ?? learn(given);
    const learn = (given: Code) => {
      const agency = spelt(given);
      if (given !== EMPTY && !/^\d+$/.test(agency)) return name(EMPTY);
      const learnt = this.names.of(text, { type, among, likely, agency: agency || undefined });
      byAgency.set(given, learnt);
      return learnt;
    };
    return { at, messages, agencyAt, when, name };
  }

  /** Whether the caller asks for segments with this tag beyond those that are listed. */
  wantsUnlisted(tag: string): boolean {
    return !tag.startsWith("UN") && this.names.of(`${tag}+`).meaning !== undefined;
  }

  /**
   * Undefined where the caller does not ask for it, or the segment begins with a value and not with a qualifier.
   * One that fails the condition of its row in the table `hasOtherUses`.
   */
  unlisted(tag: string, qualifier: string, hasOtherUses: boolean): Name<M> | undefined {
    const text = `${tag}+${qualifier}`;
    if (qualifier === "" || !SEGMENT_NAME.test(text)) return undefined;
    if (this.others.size >= MOST_UNLISTED) this.others.clear();
    const key = hasOtherUses ? `${text}?` : text;
    const name =
      this.others.get(key) ??
      this.names.of(text, hasOtherUses ? { type: undefined, hasOtherUses } : undefined);
    this.others.set(key, name);
    return name.meaning === undefined ? undefined : name;
  }
}
