/**
 * XML, through saxes, which loads no external entity and expands none but the five built in. The root is the
 * record. An element's value is its text, or else its attribute `Code` or `v`; its attributes are its fields.
 */
import { isUtf8 } from "node:buffer";
import { SaxesParser } from "saxes";
import type { Field } from "../field.ts";
import { type Format, type Limits, Walk } from "../format.ts";
import { ELEMENT_TEXT, type Name, type Names } from "../names.ts";
import { NOTABLE } from "../notable.ts";
import type { Tags } from "../tags.ts";
import { afterBlanks, afterByteOrderMark, decodeText } from "../text.ts";
import { tagsFor } from "./coding-scheme.ts";
import { isRedispatch } from "./redispatch.ts";

interface Element<M> {
  readonly object: Field<M>;
  readonly name: Name<M>;
  /** Whether an attribute has given its value. */
  readonly coded: boolean;
  /** Whether an attribute names it, as in `<field name="maloId">`. Its text then is the value of that pair. */
  readonly isPair: boolean;
  hasChildren: boolean;
  text: string;
}

const MOST_NAMES = 5000;

const localName = (name: string) => name.slice(name.indexOf(":") + 1);

/** An element that was laid out over several lines has blanks that are no part of its value. */
const withoutLayout = (text: string) => (text.includes("\n") ? text.trim() : text);

export const xml: Format = <M>(names: Names<M>, limits: Limits) => {
  const known = new Map<string, Name<M>>();
  function nameFor(text: string, tags?: Tags): Name<M> {
    const key = tags ? `${text} ${tags.type} ${tags.agency} ${tags.likely}` : text;
    let name = known.get(key);
    if (!name) {
      name = names.of(text, tags);
      if (known.size >= MOST_NAMES) known.clear();
      if (text.length < 200) known.set(key, name);
    }
    return name;
  }

  return (bytes: Buffer, start: number) => {
    const walk = new Walk("XML", bytes, names, limits);
    let byte = afterBlanks(bytes, afterByteOrderMark(bytes, start));
    const source = decodeText(bytes, byte, bytes.length);
    const isOneByteEach = source.length === bytes.length - byte || !isUtf8(bytes.subarray(byte));
    const parser = new SaxesParser<{ xmlns: false }>({ xmlns: false });
    const open: Element<M>[] = [];
    let inRedispatch = false;
    let character = 0;

    function here(): number {
      const position = Math.min(parser.position, source.length);
      byte += isOneByteEach ? position - character : Buffer.byteLength(source.slice(character, position));
      character = position;
      return byte;
    }

    function add(name: Name<M>, parent: Field<M>, at: number, text: string): void {
      walk.count(1);
      if (name.meaning !== undefined || NOTABLE.test(text)) walk.add("text", name, parent, -1, at, at, text);
    }

    parser.on("error", () => {
      throw walk.malformed(here());
    });
    parser.on("opentag", ({ name: qualified, attributes }) => {
      const text = localName(qualified);
      const outer = open.at(-1);
      if (outer) outer.hasChildren = true;
      else inRedispatch = isRedispatch(text, attributes);

      const at = here();
      const name = nameFor(text, tagsFor(text, attributes, inRedispatch));
      // Reported only once it turns out to be one: a configured element with a value is no object.
      const object = walk.enter("object", nameFor(text), outer?.object, -1, at);
      const code = attributes.Code ?? attributes.v;
      if (code !== undefined) add(name, outer?.object ?? object, at, code);
      for (const attribute in attributes) {
        if (!/^(xmlns(:|$)|Code$|v$)/.test(attribute))
          add(nameFor(localName(attribute)), object, at, attributes[attribute] as string);
      }
      walk.count(1);
      const isPair = (attributes.name ?? attributes.key) !== undefined && attributes.value === undefined;
      open.push({ object, name, coded: code !== undefined, isPair, hasChildren: false, text: "" });
    });
    const onText = (text: string) => {
      const element = open.at(-1);
      if (element && !element.hasChildren) element.text += text;
    };
    parser.on("text", onText);
    parser.on("cdata", onText);
    parser.on("closetag", () => {
      const { object, name, coded, isPair, hasChildren, text } = open.pop() as Element<M>;
      if (coded) return;
      if (!hasChildren) add(name, object.parent ?? object, object.start, withoutLayout(text));
      else if (object.parent && object.name.meaning !== undefined) walk.report(object);
      if (!hasChildren && isPair) add(nameFor(ELEMENT_TEXT), object, object.start, withoutLayout(text));
    });

    parser.write(source);
    if (open.length > 0) throw walk.malformed(bytes.length);
    parser.close();
    return walk.fields;
  };
};
