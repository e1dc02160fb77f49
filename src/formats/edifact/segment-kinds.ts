/** What a segment's tag and qualifier mean to a reader. It is worked out once, and not for each segment. */
import { interned } from "../text.ts";
import { type Code, codeOf, spelt } from "./codes.ts";
import { POSITIONS } from "./positions.ts";
import type { ListedPlace, SegmentNames } from "./segment-names.ts";

export interface SegmentKind<M> {
  readonly tag: string;
  /** It stands around messages, or begins one. */
  readonly isEnvelope: boolean;
  readonly wantsUnlisted: boolean;
  /** Nothing is ever reported from it. */
  readonly isSilent: boolean;
  /** The places that may apply, in the table's order. */
  readonly byQualifier: ReadonlyMap<Code, readonly ListedPlace<M>[]>;
  readonly withOtherQualifier: readonly ListedPlace<M>[];
}

/** Junk can have 33,696 tags, and those that the table lacks share this. */
const NO_QUALIFIERS = new Map<Code, never[]>();

export class SegmentKinds<M> {
  private readonly names: SegmentNames<M>;
  private readonly known = new Map<Code, SegmentKind<M>>();

  constructor(names: SegmentNames<M>) {
    this.names = names;
  }

  /** Undefined for what is no tag. */
  of(code: Code): SegmentKind<M> | undefined {
    return this.known.get(code) ?? this.learn(code);
  }

  private learn(code: Code): SegmentKind<M> | undefined {
    const tag = interned(spelt(code));
    if (!/^[A-Z][A-Z0-9]{2}$/.test(tag)) return undefined;
    const positions = POSITIONS.filter((position) => position.tag === tag);
    const qualifiers = positions.flatMap((position) => position.qualifiers ?? []);
    const placesOf = (qualifier: string) =>
      positions
        .filter((position) => position.qualifiers?.includes(qualifier) !== false)
        .map((position) => this.names.listed(position, qualifier));
    const wantsUnlisted = this.names.wantsUnlisted(tag);
    const kind = {
      tag,
      isEnvelope: /^UN[BEGHZ]$/.test(tag),
      wantsUnlisted,
      isSilent: positions.length === 0 && !wantsUnlisted,
      byQualifier:
        qualifiers.length === 0
          ? NO_QUALIFIERS
          : new Map(qualifiers.map((qualifier) => [codeOf(qualifier), placesOf(qualifier)])),
      withOtherQualifier: placesOf(""),
    };
    this.known.set(code, kind);
    return kind;
  }
}
