import type * as en from "../en/index.ts";

export const layout: typeof en.layout = {
  searchLabel: "ID oder Schlüssel suchen",
  screens: "Bereiche",
  timeZone: "Alle Zeiten sind deutsche Zeit.",
  viewerOnly: "Sie dürfen lesen, aber nichts ändern.",
  otherLanguage: "en",
  otherLanguageName: "English",
  signOut: "Abmelden",
  skipToContent: "Zum Inhalt springen",
  signedOut: "Abgemeldet",
  notSignedIn: "Nicht angemeldet",
  notAllowed: "Nicht erlaubt",
  notFound: "Nicht gefunden",
  failed: "Das hat nicht geklappt",
  signIn: "Anmelden",
  firstBuildTitle: "Die Topics werden gelesen",
  firstBuildHint:
    "Die Konsole liest einmal den ganzen Verlauf. Bis dahin kann sie nicht sagen, welche Fälle offen sind. Diese Seite aktualisiert sich von selbst.",
};
