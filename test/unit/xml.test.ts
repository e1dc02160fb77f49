import { expect, test } from "vitest";
import { findingsIn, idsIn, verdictOn } from "../support/judge.ts";
import { BAD_MALO, MALO, MELO, MP } from "../support/records.ts";

test("Redispatch Stammdaten", () => {
  const document = `<?xml version="1.0"?>
<s:Stammdaten xmlns:s="urn:kwep_stammdaten:1:0">
  <s:Sender Codierung="A10" Code="${MP}"/>
  <s:OriginalSender v="${MP}"/>
  <s:SR_Objekt Codierung="NDE" Code="C816417ST77">
    <s:Anschluss_Netzbetreiber Codierung="NDE" Code="${MP}"/>
    <s:Regelzone>10YDE-EON------1</s:Regelzone>
    <s:Enthaltene_TR Codierung="NDE" Code="C816417ST77">
      <s:MaStR-Nr>SEE913862454280</s:MaStR-Nr>
      <s:Code_Kraftwerk Codierung="A01">11WD8JAEN1L---AD</s:Code_Kraftwerk>
      <s:Zuordnung_Speicher Code="x"/>
      <s:Marktlokation Code="${MALO}" Lieferrichtung="A01">
        <s:Bilanzkreis_Marktlokation>11XRWENET12345-2</s:Bilanzkreis_Marktlokation>
        <s:Spannungsebene_Marktlokation Code="Z01"/>
        <s:Umspannung_Marktlokation Code="Z02"/>
        <s:Messlokation Code="${MELO}"/>
        <s:Tranche Code="${BAD_MALO}"/>
      </s:Marktlokation>
    </s:Enthaltene_TR>
  </s:SR_Objekt>
  <s:Existenzende><s:Objektreferenz Code="D0815A23679"/></s:Existenzende>
</s:Stammdaten>`;
  expect(
    verdictOn(document)
      .ids.map(({ type }) => type)
      .join(" "),
  ).toBe("mp mp sr mp eic tr mastr eic malo eic melo malo ressource");
  expect(findingsIn(document)).toEqual([
    "SR_Objekt.Enthaltene_TR:wrong-type",
    "SR_Objekt.Enthaltene_TR.Marktlokation.Tranche:check-digit",
    "Existenzende.Objektreferenz:wrong-type",
    "Sender:issuer-mismatch?",
  ]);
});

test("an ActivationDocument", () => {
  const document = `<ActivationDocument><SenderIdentification v="${MP}" codingScheme="NDE"/><DocumentIdentification v="${MALO}"/>
    <ActivationTimeSeries><ConnectingArea v="10YDE-EON------1" codingScheme="A01"/><ResourceObject v="A1137355925" codingScheme="NDE"/>
    <ResourceObject v="11WD8JAEN1L---AD" codingScheme="A01"/></ActivationTimeSeries></ActivationDocument>`;
  expect(verdictOn(document)).toMatchObject({
    findings: [],
    ids: ["mp", "eic", "cr", "eic"].map((type) => ({ type })),
  });
});

test("Redispatch's common words mean nothing in other documents", () => {
  expect(idsIn('<Stammdaten><Lieferant Code="4711"/><Sender>Netz AG</Sender></Stammdaten>')).toEqual([]);
});

test("attributes, CDATA, character references and laid-out text are values", () => {
  const document = `<a mp_id="${MP}"><malo>\n  ${MALO}\n</malo><b><maloId><![CDATA[${MALO}]]></maloId><zz>&#52;1373559241</zz></b></a>`;
  expect(verdictOn(document, { fields: { "b.zz": "malo" } })).toMatchObject({
    findings: [],
    ids: ["mp_id", "malo", "b.maloId", "b.zz"].map((path) => ({ path })),
  });
});

test("the MaStR export is read in UTF-16", () => {
  const row =
    '\ufeff<?xml version="1.0" encoding="UTF-16"?><EinheitWind><Ort>Köln</Ort><EinheitMastrNummer>SEE913862454281</EinheitMastrNummer></EinheitWind>';
  expect(findingsIn(Buffer.from(row, "utf16le"))).toEqual(["EinheitMastrNummer:check-digit"]);
});

test.each([
  ["an external entity", '<!DOCTYPE a [<!ENTITY x SYSTEM "secret.txt">]><a><malo>&x;</malo></a>'],
  ["an entity that expands", '<!DOCTYPE a [<!ENTITY x "xx"><!ENTITY y "&x;&x;">]><a>&y;</a>'],
  ["tags that do not match", "<a><b></a></b>"],
  ["a second root", "<a/><b/>"],
])("%s is undecodable", (_, document) => {
  expect(verdictOn(document).findings).toMatchObject([{ code: "undecodable", format: "XML" }]);
});

test.each([
  ["in_Domain.mRID", "A01", "10YDE-EON------1", ["eic"]],
  ["OutParty", "A01", "unbekannt", ["eic"]],
  ["receiver_MarketParticipant.mRID", "A10", "4006381333931", ["mp"]],
  ["resourceProvider_MarketParticipant.mRID", "NDE", MP, ["mp"]],
  ["registeredResource.mRID", "NDE", "C816417ST77", ["sr"]],
  ["marketEvaluationPoint.mRID", "NDE", MELO, ["melo"]],
  ["marketEvaluationPoint.mRID", "A10", "571313100000000000", []],
  ["mRID", "NDE", "Vertrag 17", []],
  ["MeteringPoint", "NAT", MELO.replace("DE", "AT"), []],
  ["SenderIdentification", "NCH", "12X-0000000001-A", []],
])("%s with the codingScheme %s", (name, scheme, value, types) => {
  for (const element of [`v="${value}"/>`, `>${value}</${name}>`]) {
    const { ids } = verdictOn(`<Doc><${name} codingScheme="${scheme}" ${element}</Doc>`);
    expect(ids.map(({ type }) => type)).toEqual(types);
  }
});
