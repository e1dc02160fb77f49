/** Every type's definition, and which of them a field of each type accepts. */
import { eeg } from "./families/eeg.ts";
import { eic, eicOfKind } from "./families/eic.ts";
import * as gas from "./families/gas.ts";
import { cr, lobue, nebe, nelo, paket, sg, sr, tr } from "./families/lettered.ts";
import { malo } from "./families/malo.ts";
import { mastr } from "./families/mastr.ts";
import { melo, zaehler } from "./families/metering.ts";
import { mp } from "./families/mp.ts";
import { obis } from "./families/obis.ts";
import type { Definition } from "./form.ts";
import type { FieldType, IdType } from "./types.ts";

export const DEFINITIONS: Readonly<Record<IdType, Definition>> = {
  malo,
  mp,
  nelo,
  nebe,
  lobue,
  cr,
  sg,
  sr,
  tr,
  paket,
  mastr,
  eic,
  "gas-marktgebiet": gas.marktgebiet,
  "gas-vhp": gas.vhp,
  "gas-nkp": gas.nkp,
  "gas-ausspeisezone": gas.ausspeisezone,
  "gas-mini-muet": gas.miniMuet,
  "gas-bilanzkreis": gas.bilanzkreis,
  melo,
  eeg,
  obis,
  zaehler,
};

const GAS_EICS = [gas.marktgebiet, gas.vhp, gas.nkp, gas.ausspeisezone, gas.miniMuet];

/** A point that another office than the DVGW's issued. */
const internationalPoint = ((point: Definition): Definition => ({
  ...point,
  outline: new RegExp(`^(?!37)${point.outline.source}`),
  inspect: (bytes, start, end) =>
    (bytes[start] === 0x33 && bytes[start + 1] === 0x37 ? gas.nkp : point).inspect(bytes, start, end),
}))(eicOfKind("Z"));

const SEVERAL: Partial<Record<FieldType, readonly Definition[]>> = {
  eic: [...GAS_EICS, eic],
  "gas-nkp": [gas.nkp, internationalPoint],
  lokation: [malo, melo, nelo, sr, tr],
  ressource: [cr, sg, sr, tr],
  bilanzkreis: [eicOfKind("XY"), gas.bilanzkreis],
  any: [
    gas.unmistakableBilanzkreis,
    ...GAS_EICS,
    eic,
    mastr,
    melo,
    eeg,
    obis,
    mp,
    malo,
    nelo,
    nebe,
    lobue,
    cr,
    sg,
    sr,
    tr,
    paket,
  ],
};

const ACCEPTED = new Map<string, readonly Definition[]>([
  ...Object.values(DEFINITIONS).map((definition) => [definition.type, [definition]] as const),
  ...Object.entries(SEVERAL),
]);

/** What a field of this type may hold, the narrowest first. */
export function accepted(type: FieldType): readonly Definition[] {
  return ACCEPTED.get(type) ?? [];
}

/** Undefined for a family. */
export function definitionOf(type: FieldType): Definition | undefined {
  return (DEFINITIONS as Partial<Record<FieldType, Definition>>)[type];
}
