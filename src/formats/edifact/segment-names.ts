/** The names of segments as fields, such as `LOC+Z16`. Each is asked for once. */
import { Name, type Names } from "../names.ts";
import { POSITIONS, type SegmentPosition } from "./positions.ts";

const LONGEST_CODE = 3;
const MOST_UNLISTED = 5000;

/** `RFF+ZZZ`. `RFF+` stands for every such name: only if it means something are that tag's other segments reported. */
export const SEGMENT_NAME = /^[A-Z][A-Z0-9]{2}\+\w{0,3}$/;

/** A message or a transaction. It shows in a finding's path, but is no step in a path of the config. */
export const isGroupName = ({ text }: Name<unknown>): boolean =>
  text.startsWith("UNH+") || text.startsWith("IDE+");

export class SegmentNames<M> {
  /** Under this, a message that has fewer segments than it states reports what it states. */
  readonly count: Name<M>;
  private readonly names: Names<M>;
  private readonly listed = new Map(POSITIONS.map((position) => [position, new Map<string, Name<M>>()]));
  private readonly others = new Map<string, Name<M>>();
  private readonly wanted = new Map<string, boolean>();

  constructor(names: Names<M>) {
    this.names = names;
    this.count = names.of("UNT", { type: undefined, countsSegments: true });
  }

  group(tag: "UNH" | "IDE", reference: string): Name<M> {
    return new Name(`${tag}+${reference}`);
  }

  /** `given` is the code that stands where an MP-ID's issuer is named. */
  at(position: SegmentPosition, qualifier: string, given: string): Name<M> {
    const { tag, type, among, likely, qualifiers, at } = position;
    const agency = given.length <= LONGEST_CODE && /^\d+$/.test(given) ? given : undefined;
    const ending = qualifiers ? qualifier : at[0] === 2 ? "sender" : "recipient";
    const key = agency ? `${ending} ${agency}` : ending;
    const remembered = this.listed.get(position);
    let name = remembered?.get(key);
    if (!name) {
      name = this.names.of(`${tag}+${ending}`, { type, among, likely, agency });
      remembered?.set(key, name);
    }
    return name;
  }

  /** Whether the caller asks for segments with this tag beyond those that are listed. */
  wantsUnlisted(tag: string): boolean {
    let wanted = this.wanted.get(tag);
    if (wanted === undefined) {
      wanted = !tag.startsWith("UN") && this.names.of(`${tag}+`).meaning !== undefined;
      this.wanted.set(tag, wanted);
    }
    return wanted;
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
