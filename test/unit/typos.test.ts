/** Every single typo is caught, except exactly those that the method cannot see. The twins here are slow and obvious. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { isValid } from "../../src/identifiers/index.ts";

const DIGITS = "0123456789";
const ALPHANUMERIC = `${DIGITS}ABCDEFGHIJKLMNOPQRSTUVWXYZ`;
const EIC = `${ALPHANUMERIC}-`;

const sum = (text, worth) => [...text].reduce((total, character, at) => total + worth(character, at), 0);
const ascii = (character) => (DIGITS.includes(character) ? Number(character) : character.charCodeAt(0));
const toTen = (total) => `${(10 - (total % 10)) % 10}`;

const bdew = (body) => toTen(sum(body, (character, at) => ascii(character) * (at % 2 ? 2 : 1)));
const gs1 = (body) => toTen(sum([...body].reverse(), (character, at) => character * (at % 2 ? 1 : 3)));
const mastr = (body) => toTen(sum(body.slice(3), (character, at) => character * (at % 2 ? 1 : 3)));
const eic = (body) => EIC[36 - ((sum(body, (character, at) => EIC.indexOf(character) * (16 - at)) - 1) % 37)];

const bdewIsBlind = (was, is, at) => ((ascii(was) - ascii(is)) * (at % 2 ? 2 : 1)) % 10 === 0;
const neverBlind = () => false;

test.each([
  ["malo", "4", 9, DIGITS, bdew, bdewIsBlind],
  ["mp", "990", 9, DIGITS, bdew, bdewIsBlind],
  ["mp", "98", 10, DIGITS, bdew, bdewIsBlind],
  ["mp", "19", 10, DIGITS, bdew, bdewIsBlind],
  ["mp", "40", 10, DIGITS, gs1, neverBlind],
  ...Object.entries({
    cr: "A",
    sg: "B",
    sr: "C",
    tr: "D",
    nelo: "E",
    nebe: "F",
    lobue: "G",
    paket: "P9",
  }).map(([type, prefix]) => [type, prefix, 10 - prefix.length, ALPHANUMERIC, bdew, bdewIsBlind]),
  ["mastr", "SEE9", 10, DIGITS, mastr, neverBlind],
  ["eic", "11X", 12, EIC, eic, neverBlind],
  ["gas-nkp", "37Z", 12, DIGITS, eic, neverBlind],
])("%s from %s", (type, prefix, length, alphabet, method, isBlind) => {
  const bodies = fc
    .string({ unit: fc.constantFrom(...alphabet), minLength: length, maxLength: length })
    .map((rest) => prefix + rest);
  fc.assert(
    fc.property(bodies, (body) => {
      const id = body + method(body);
      fc.pre(!id.endsWith("-") && new Set(id).size > 2);
      expect(isValid(id, type)).toBe(true);

      const passed = [];
      const unseen = [];
      for (let at = prefix.length; at < id.length; at++) {
        for (const other of alphabet.replace(id[at], "")) {
          const typo = id.slice(0, at) + other + id.slice(at + 1);
          if (isValid(typo, type)) passed.push(typo);
          if (at < body.length && isBlind(id[at], other, at)) unseen.push(typo);
        }
        const [shorter, longer] = [id.slice(0, at) + id.slice(at + 1), id.slice(0, at + 1) + id.slice(at)];
        passed.push(...[shorter, longer].filter((typo) => isValid(typo, type)));

        const swapped = id.slice(0, at) + id[at + 1] + id[at] + id.slice(at + 2);
        if (at + 1 < body.length)
          expect(isValid(swapped, type)).toBe(method(swapped.slice(0, -1)) === id.at(-1));
      }
      expect(passed).toEqual(unseen);
    }),
    { numRuns: 40, seed: 2 },
  );
});
