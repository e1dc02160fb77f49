/** What the prefixes and suffixes of MaStR numbers mean. Source: Bundesnetzagentur, MaStR-Nummernkonzept. */

export interface Kind {
  readonly kind: string;
  readonly group: "Anlage" | "Akteur";
  readonly sparte?: "Strom" | "Gas";
  /** The suffixes that this prefix allows, each with the role's name. */
  readonly roles: Readonly<Record<string, string>>;
}

const anlage = (kind: string, sparte: Kind["sparte"]): Kind => ({ kind, group: "Anlage", sparte, roles: {} });
const akteur = (kind: string, roles: Kind["roles"], sparte?: Kind["sparte"]): Kind => ({
  kind,
  group: "Akteur",
  sparte,
  roles,
});

const ANLAGEN = {
  SEL: anlage("Stromerzeugungslokation", "Strom"),
  SVL: anlage("Stromverbrauchslokation", "Strom"),
  SEE: anlage("Stromerzeugungseinheit", "Strom"),
  SVE: anlage("Stromverbrauchseinheit", "Strom"),
  SSE: anlage("Stromspeichereinheit", "Strom"),
  EEG: anlage("EEG-Anlage", "Strom"),
  KWK: anlage("KWK-Anlage", "Strom"),
  SGE: anlage("Genehmigung", "Strom"),
  SNE: anlage("Stromnetz", "Strom"),
  GEL: anlage("Gaserzeugungslokation", "Gas"),
  GVL: anlage("Gasverbrauchslokation", "Gas"),
  GEE: anlage("Gaserzeugungseinheit", "Gas"),
  GVE: anlage("Gasverbrauchseinheit", "Gas"),
  GSE: anlage("Gasspeichereinheit", "Gas"),
  GNE: anlage("Gasnetz", "Gas"),
};

const AN = "Anschlussnetzbetreiber";
const UN = "Übertragungsnetzbetreiber";
const FN = "Fernleitungsnetzbetreiber";
const BK = "Bilanzkoordinator";
const BV = "Bilanzkreisverantwortlicher";
const MV = "Marktgebietsverantwortlicher";
const MB = "Messstellenbetreiber";
const LT = "Lieferant";
const TK = "Transportkunde";
const BO = "Börse";
const OP = "OTC-Plattform";
const GK = "Buchungsplattform für Gaskapazitäten";
const GS = "Buchungsplattform für Gasspeicher";
const SK = "Buchungsplattform für grenzüberschreitende Kapazitäten";
const BE = "Behörde";
const EV = "Verband";
const EI = "Institution";
const DL = "Dienstleister";
const SR = "sonstige Marktrolle";

/** The concept of May 2019, which every number in the register follows. */
export const CURRENT: Readonly<Record<string, Kind>> = {
  ...ANLAGEN,
  SAN: anlage("Netzanschlusspunkt", "Strom"),
  GAN: anlage("Netzanschlusspunkt", "Gas"),
  SME: anlage("migrierte Einheit", "Strom"),
  GME: anlage("migrierte Einheit", "Gas"),
  SNB: akteur("Stromnetzbetreiber", { AN, BK, BV, MB, UN }, "Strom"),
  GNB: akteur("Gasnetzbetreiber", { AN, FN, MB, MV }, "Gas"),
  SEM: akteur("Akteur im Strommarkt", { BV, LT, MB }, "Strom"),
  GEM: akteur("Akteur im Gasmarkt", { BV, MB, TK }, "Gas"),
  OMP: akteur("Organisierter Marktplatz", { BO, GK, GS, OP, SK }),
  BVI: akteur("Behörde, Verband oder Institution", { BE, EI, EV }),
  SOM: akteur("Sonstiger Marktakteur", { DL, SR }),
  ABR: akteur("Anlagenbetreiber", {}),
};

/** The concept of November 2016, revised before the register opened. */
export const LEGACY: Readonly<Record<string, Kind>> = {
  ...ANLAGEN,
  NBR: akteur("Netzbetreiber", {
    SUN: UN,
    SNB: "Stromnetzbetreiber",
    SBV: `${BV} (Strom)`,
    SBK: `${BK} (Strom)`,
    SMB: `${MB} (Strom)`,
    GFN: `${FN} (Gas)`,
    GMV: `${MV} (Gas)`,
    GNB: "Gasnetzbetreiber",
    GMB: `${MB} (Gas)`,
  }),
  AEM: akteur("Akteur im Energiemarkt", {
    SBV: `${BV} (Strom)`,
    SMB: `${MB} (Strom)`,
    SLT: "Stromlieferant",
    GBV: `${BV} (Gas)`,
    GMB: `${MB} (Gas)`,
    GTK: "Gastransportkunde",
  }),
  OMP: akteur("Organisierter Marktplatz", { SKP: SK, BOR: BO, OTC: OP, GKP: GK, GSP: GS }),
  BVI: akteur("Behörde, Verband oder Institution", { BEH: BE, EWV: EV, EWI: EI }),
  SON: akteur("Sonstiger Marktakteur", { DLE: DL, SON: SR }),
  ABR: akteur("Anlagenbetreiber", {}),
};
