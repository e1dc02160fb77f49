/**
 * Which object has which ID, and which refers to it. Each such use is a link in two lists: that of its object, and that
 * of the ID's holders or of its referrers. So a change costs the same however many objects have the ID.
 */
import { kindOf } from "../../rules/across/known.ts";
import { fingerprintOf } from "../../state/fingerprint.ts";
import { ABSENT, KeyTable } from "../../state/key-table.ts";
import type { Words } from "../../state/words.ts";
import { type Homes, type IdUse, ROLE, type Role } from "../model/id-uses.ts";
import type { ObjectTable } from "./objects.ts";
import { ByteHeap, type Pages } from "./pages.ts";

const ID = { holders: 0, referrers: 1, text: 2, lostAt: 3 };
/** The role shares a word with the object. */
const LINK = { id: 0, object: 1, since: 2, nextOfObject: 3, next: 4, previous: 5, length: 6 };
/** Link 0 stands for none, so its words can hold the count of links, and the first that is free. */
const [COUNT, FREE] = [0, 1];
const NONE: readonly never[] = [];

export interface User {
  readonly object: number;
  readonly role: Role;
  /** Since when the object has had the ID in that role, to the second. */
  readonly since: number;
}

let scratch = Buffer.alloc(256);

/** An ID is nearly always ASCII, for which a loop is quicker than a call into Node. */
function encode(id: string): number {
  if (3 * id.length > scratch.length) scratch = Buffer.alloc(3 * id.length);
  for (let at = 0; at < id.length; at++) {
    const code = id.charCodeAt(at);
    if (code > 0x7f) return scratch.write(id);
    scratch[at] = code;
  }
  return id.length;
}

export class IdIndex {
  /** Set by the writer. */
  homes: Homes = {};
  private readonly objects: ObjectTable;
  private readonly ids: KeyTable;
  private readonly texts: ByteHeap;
  private readonly links: Words;
  /** A bit for each ID that may have several owners, or referrers and no object in its home. */
  private readonly doubtful: Words;

  constructor(pages: Pages, objects: ObjectTable) {
    const arrays = pages.under("ids");
    this.objects = objects;
    this.ids = new KeyTable({ words: 4, numbers: 0 }, arrays);
    this.texts = new ByteHeap(arrays.open("texts"));
    this.links = arrays.open("links");
    this.doubtful = arrays.open("doubtful");
  }

  usesOf(object: number): readonly IdUse[] {
    if (this.objects.firstUse(object) === 0) return NONE;
    const uses: IdUse[] = [];
    for (let link = this.objects.firstUse(object); link !== 0; link = this.at(link, LINK.nextOfObject))
      uses.push({ id: this.textOf(this.at(link, LINK.id)), role: this.roleOf(link) });
    return uses;
  }

  /** What has gone out under the object's key. */
  knownOf(object: number): readonly string[] {
    const uses = this.usesOf(object);
    return uses === NONE ? NONE : uses.filter(({ role }) => role === ROLE.owns).map(({ id }) => id);
  }

  /** Makes these the object's uses. Those that it had already keep their time. */
  setUses(object: number, uses: readonly IdUse[], at: number): void {
    const { objects } = this;
    let link = objects.firstUse(object);
    if (link === 0) {
      for (const { id, role } of uses) this.link(object, this.slotOf(id, true), role, at);
      return;
    }
    const wanted = new Map(uses.map(({ id, role }) => [this.slotOf(id, true), role]));
    const lost: number[] = [];
    objects.setFirstUse(object, 0);
    while (link !== 0) {
      const [slot, role, next] = [
        this.at(link, LINK.id),
        this.roleOf(link),
        this.at(link, LINK.nextOfObject),
      ];
      if (wanted.get(slot) === role) {
        wanted.delete(slot);
        this.put(link, LINK.nextOfObject, objects.firstUse(object));
        objects.setFirstUse(object, link);
      } else {
        this.unlink(link, slot, role);
        if (role <= ROLE.names) lost.push(slot);
      }
      link = next;
    }
    for (const [slot, role] of wanted) this.link(object, slot, role, at);
    for (const slot of lost) {
      if (this.homes[kindOf(this.textOf(slot))] !== objects.topicOf(object) || this.isInHome(slot)) continue;
      this.ids.setWord(slot, ID.lostAt, at / 1000);
      this.doubt(slot, true);
    }
  }

  /** Those that have it in any other role than as a reference. */
  holders(id: string): Iterable<User> {
    return this.walk(this.slotOf(id, false), ID.holders);
  }

  referrers(id: string): Iterable<User> {
    return this.walk(this.slotOf(id, false), ID.referrers);
  }

  /** Whether an object of the input has the ID. */
  has(topic: string, id: string): boolean {
    return this.isIn(topic, this.slotOf(id, false));
  }

  /** When the last object of its home that had the ID was deleted, or gave it up. */
  lostAt(id: string): number | undefined {
    const slot = this.slotOf(id, false);
    return (slot !== ABSENT && this.ids.word(slot, ID.lostAt) * 1000) || undefined;
  }

  /** Each ID that may be shared or dangling. One for which `look` gives false is not shown again until it changes. */
  *review(look: (id: string) => boolean): Generator<void> {
    for (let word = 0; word <= this.ids.size >>> 5; word++)
      for (let bits = this.doubtful.get(word); bits !== 0; bits &= bits - 1) {
        const slot = 32 * word + 31 - Math.clz32(bits & -bits);
        if (!look(this.textOf(slot))) this.doubt(slot, false);
        yield;
      }
  }

  /** After a change of the homes. */
  doubtAll(): void {
    for (let slot = 0; slot < this.ids.size; slot++)
      if (this.ids.word(slot, ID.referrers) !== 0) this.doubt(slot, true);
  }

  /** Nothing says which object such an ID was of. Where it matters when it was lost, its hash stays. */
  eraseUnused(): void {
    const { ids } = this;
    for (let slot = 0; slot < ids.size; slot++) {
      if (
        ids.word(slot, ID.holders) !== 0 ||
        ids.word(slot, ID.referrers) !== 0 ||
        ids.word(slot, ID.text) === 0
      )
        continue;
      this.texts.erase(ids.word(slot, ID.text));
      this.doubt(slot, false);
      if (ids.word(slot, ID.lostAt) === 0) ids.erase(slot);
      else ids.setWord(slot, ID.text, 0);
    }
  }

  private slotOf(id: string, create: boolean): number {
    const length = encode(id);
    const slot = this.ids.find(fingerprintOf(scratch, 0, length), create);
    if (create && this.ids.word(slot, ID.text) === 0)
      this.ids.setWord(slot, ID.text, this.texts.add(scratch, 0, length));
    return slot;
  }

  private textOf(slot: number): string {
    return this.texts.get(this.ids.word(slot, ID.text)).toString();
  }

  private link(object: number, slot: number, role: Role, at: number): void {
    const { links, ids, objects } = this;
    const list = role === ROLE.refers ? ID.referrers : ID.holders;
    const [free, head] = [links.get(FREE), ids.word(slot, list)];
    const link = free || links.get(COUNT) + 1;
    if (free) links.set(FREE, this.at(free, LINK.next));
    else links.set(COUNT, link);
    this.put(link, LINK.id, slot);
    this.put(link, LINK.object, (object << 2) | role);
    this.put(link, LINK.since, at / 1000);
    this.put(link, LINK.nextOfObject, objects.firstUse(object));
    this.put(link, LINK.next, head);
    this.put(link, LINK.previous, 0);
    if (head !== 0) this.put(head, LINK.previous, link);
    objects.setFirstUse(object, link);
    ids.setWord(slot, list, link);
    // A reference to an ID that has others is in doubt only if those are.
    if (role === ROLE.refers ? head === 0 && !this.isInHome(slot) : role === ROLE.owns && head !== 0)
      this.doubt(slot, true);
  }

  private unlink(link: number, slot: number, role: Role): void {
    const [next, previous] = [this.at(link, LINK.next), this.at(link, LINK.previous)];
    if (next !== 0) this.put(next, LINK.previous, previous);
    if (previous !== 0) this.put(previous, LINK.next, next);
    else this.ids.setWord(slot, role === ROLE.refers ? ID.referrers : ID.holders, next);
    this.put(link, LINK.next, this.links.get(FREE));
    this.links.set(FREE, link);
  }

  private *walk(slot: number, list: number): Generator<User> {
    for (
      let link = slot === ABSENT ? 0 : this.ids.word(slot, list);
      link !== 0;
      link = this.at(link, LINK.next)
    )
      yield {
        object: this.at(link, LINK.object) >>> 2,
        role: this.roleOf(link),
        since: 1000 * this.at(link, LINK.since),
      };
  }

  private isInHome(slot: number): boolean {
    return this.ids.word(slot, ID.holders) !== 0 && this.isIn(this.homes[kindOf(this.textOf(slot))], slot);
  }

  private isIn(topic: string | undefined, slot: number): boolean {
    for (const { object, role } of this.walk(slot, ID.holders))
      if (role <= ROLE.names && this.objects.topicOf(object) === topic) return true;
    return false;
  }

  private doubt(slot: number, isSet: boolean): void {
    const bits = this.doubtful.get(slot >>> 5);
    this.doubtful.set(slot >>> 5, isSet ? bits | (1 << slot) : bits & ~(1 << slot));
  }

  private roleOf(link: number): Role {
    return (this.at(link, LINK.object) & 3) as Role;
  }

  private at(link: number, word: number): number {
    return this.links.get(LINK.length * link + word) >>> 0;
  }

  private put(link: number, word: number, value: number): void {
    this.links.set(LINK.length * link + word, value);
  }
}
