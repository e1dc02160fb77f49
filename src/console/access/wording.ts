/** What a user is told who does not get in. */
import type { Sentence } from "../../identifiers/wording/sentence.ts";

export const WHY = {
  wrongHost: {
    en: "The console does not answer at this address. If the address is right, ask whoever runs the console to set console.url to it.",
    de: "Die Konsole antwortet nicht unter dieser Adresse. Wenn die Adresse stimmt, bitten Sie Ihre Administration, sie als console.url einzutragen.",
  },
  otherOrigin: {
    en: "This request did not come from a page of the console, so nothing was changed. Open the console and try again there.",
    de: "Diese Anfrage kam nicht von einer Seite der Konsole, deshalb wurde nichts geändert. Öffnen Sie die Konsole und versuchen Sie es dort noch einmal.",
  },
  onlyViewer: {
    en: "You may look, but not change anything. To work on cases, ask whoever runs the console for the steward role.",
    de: "Sie dürfen lesen, aber nichts ändern. Um Fälle zu bearbeiten, bitten Sie Ihre Administration um die Rolle „Steward“.",
  },
  needsPrintedLink: {
    en: "You are not signed in. Open the link that the console printed when it started.",
    de: "Sie sind nicht angemeldet. Öffnen Sie den Link, den die Konsole beim Start ausgegeben hat.",
  },
  needsConfiguredToken: {
    en: "You are not signed in. Open your link to the console, which ends in ?token= and the token. Whoever runs the console can give you one.",
    de: "Sie sind nicht angemeldet. Öffnen Sie Ihren Link zur Konsole, der auf ?token= und das Token endet. Sie erhalten ihn von Ihrer Administration.",
  },
  wrongToken: {
    en: "This link is incomplete or no longer valid. Ask whoever runs the console for the current one.",
    de: "Dieser Link ist unvollständig oder nicht mehr gültig. Bitten Sie Ihre Administration um den aktuellen Link.",
  },
  signedOutOfToken: {
    en: "You are signed out. To sign in again, open your link to the console.",
    de: "Sie sind abgemeldet. Um sich wieder anzumelden, öffnen Sie Ihren Link zur Konsole.",
  },
  signedOutOfConsole: {
    en: "You are signed out of the console. You may still be signed in to your organisation's sign-in service.",
    de: "Sie sind von der Konsole abgemeldet. Beim Anmeldedienst Ihres Unternehmens sind Sie möglicherweise weiterhin angemeldet.",
  },
  sessionEnded: {
    en: "Your session has ended. Please sign in again.",
    de: "Ihre Sitzung ist abgelaufen. Bitte melden Sie sich erneut an.",
  },
  sessionEndedBeforeChange: {
    en: "Your session has ended, so nothing was changed. Sign in again, then repeat your last step.",
    de: "Ihre Sitzung ist abgelaufen, deshalb wurde nichts geändert. Melden Sie sich erneut an und wiederholen Sie dann Ihren letzten Schritt.",
  },
  unknownAttempt: {
    en: "This sign-in took too long, or the browser did not keep its cookie. Please sign in again.",
    de: "Die Anmeldung hat zu lange gedauert, oder der Browser hat ihr Cookie nicht gespeichert. Bitte melden Sie sich erneut an.",
  },
  declined: {
    en: "The sign-in was cancelled, or the sign-in service declined it.",
    de: "Die Anmeldung wurde abgebrochen oder vom Anmeldedienst abgelehnt.",
  },
  providerFailed: {
    en: "The sign-in service cannot be reached, or gave an answer that the console cannot use. Try again in a few minutes. If that does not help, ask whoever runs the console to check its log and console.oidc.",
    de: "Der Anmeldedienst ist nicht erreichbar oder hat eine Antwort gegeben, mit der die Konsole nichts anfangen kann. Versuchen Sie es in einigen Minuten noch einmal. Hilft das nicht, bitten Sie Ihre Administration, das Log der Konsole und console.oidc zu prüfen.",
  },
  stranger: {
    en: "Your account has no access to this console. Ask whoever runs it for a group or role from console.oidc.stewards or console.oidc.viewers, or sign in with another account.",
    de: "Ihr Konto hat keinen Zugang zu dieser Konsole. Bitten Sie Ihre Administration um eine Gruppe oder Rolle aus console.oidc.stewards oder console.oidc.viewers, oder melden Sie sich mit einem anderen Konto an.",
  },
} satisfies Record<string, Sentence>;
