/** The fields of an entry in the Paket list: their names in events, and the column names of BDEW's list. */
export const PAKET_NAMES = {
  id: ["paketId"],
  name: ["bezeichnung", "Bezeichnung Paket-ID"],
  alt: ["netzbetreiberAlt", "bisheriger Netzbetreiber", "bisheriger Netzbetreiber (Netzbetreiber alt)"],
  neu: ["netzbetreiberNeu", "zukünftiger Netzbetreiber", "zukünftiger Netzbetreiber (Netzbetreiber neu)"],
  planned: ["geplanterÄnderungszeitpunkt"],
  settled: ["Änderungszeitpunkt"],
  cancelled: ["nbWechselFindetNichtStatt"],
} as const;
